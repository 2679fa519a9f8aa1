import type { ComponentChildren, JSX, TargetedSubmitEvent } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Button } from './Button.js';

interface Props {
  title: string;
  wide?: boolean;
  onClose: () => void;
  children: ComponentChildren;
}

export function Dialog({ title, wide, onClose, children }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    element?.querySelector('input')?.focus();
    // Closing it is what gives the focus back.
    return () => element?.close();
  }, []);
  return (
    <dialog
      ref={dialog}
      class={wide ? 'dialog wide' : 'dialog'}
      aria-label={title}
      onCancel={onClose}
      onKeyDown={(event) => event.stopPropagation()}
    >
      <header>
        <h2>{title}</h2>
        <Button icon="close" label="Close" tone="quiet" onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}

export interface Question {
  title: string;
  /** The label of a text field to fill in, or else a warning to confirm. */
  field?: string;
  warning?: string;
  action: string;
  answer: (text: string) => unknown;
}

export function Ask({
  question,
  onClose,
}: {
  question: Question;
  onClose: () => void;
}): JSX.Element {
  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    question.answer(event.currentTarget.querySelector('input')?.value ?? '');
    onClose();
  }
  return (
    <Dialog title={question.title} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        {question.warning && <p>{question.warning}</p>}
        {question.field && (
          <label>
            {question.field}
            <input type="text" />
          </label>
        )}
        <footer>
          <Button onClick={onClose}>Cancel</Button>
          <Button submit tone={question.warning ? 'danger' : 'primary'}>
            {question.action}
          </Button>
        </footer>
      </form>
    </Dialog>
  );
}
