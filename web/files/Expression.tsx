import type { JSX, TargetedSubmitEvent } from 'preact';
import type { StowageError } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { useSession } from '../state/session.js';

/** The box for the filter language. It marks the place that the API stumbled at. */
export function Expression({ mistake }: { mistake?: StowageError }): JSX.Element {
  const { view, go } = useSession();
  const { expression } = view;
  const at = mistake?.position ?? 0;
  const word = /^\S*/.exec(expression.slice(at))?.[0] ?? '';

  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    go({ expression: event.currentTarget.querySelector('input')?.value.trim() ?? '' });
  }

  return (
    <form class="expression" onSubmit={submit}>
      <input
        type="text"
        ref={(input) =>
          void (
            input &&
            input.dataset.shown !== expression &&
            (input.value = input.dataset.shown = expression)
          )
        }
        aria-label="Filter expression"
        aria-invalid={Boolean(mistake)}
        placeholder="type startsWith 'image/' and size > 1MB and not tags has 'draft'"
        spellcheck={false}
        autocapitalize="off"
      />
      <Button submit>Apply</Button>
      {(expression || view.filters.size > 0) && (
        <Button tone="quiet" onClick={() => go({ expression: '', filters: new Map() })}>
          Clear
        </Button>
      )}
      {mistake && (
        <p class="problem" role="alert">
          <code>
            {expression.slice(0, at)}
            <mark>{word || '\u00a0'}</mark>
            {expression.slice(at + word.length)}
          </code>
          {mistake.message}
        </p>
      )}
    </form>
  );
}
