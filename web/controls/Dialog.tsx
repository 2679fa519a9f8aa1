import type { ComponentChildren, JSX, TargetedSubmitEvent } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Question } from '../state/session.js';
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

export function Ask({
  question,
  onClose,
}: {
  question: Question;
  onClose: () => void;
}): JSX.Element {
  const [text, setText] = useState(question.value ?? '');
  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    question.answer(text);
    onClose();
  }
  return (
    <Dialog title={question.title} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        {question.warning && <p>{question.warning}</p>}
        {question.field && (
          <label>
            {question.field}
            <input
              type="text"
              required={question.required}
              value={text}
              onInput={({ currentTarget }) => setText(currentTarget.value)}
            />
          </label>
        )}
        <footer>
          <Button onClick={onClose}>Cancel</Button>
          <Button
            submit
            disabled={text !== (question.expected ?? text)}
            tone={question.warning ? 'danger' : 'primary'}
          >
            {question.action}
          </Button>
        </footer>
      </form>
    </Dialog>
  );
}
