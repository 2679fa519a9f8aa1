import type { JSX, TargetedInputEvent } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';

interface Props {
  value: string;
  label: string;
  type?: 'text' | 'search' | 'date';
  placeholder?: string;
  valid?: RegExp;
  onValue: (value: string) => void;
}

/** Reports its text once the typing pauses, and follows `value` when that changes from outside. */
export function LiveInput({
  value,
  label,
  type = 'text',
  placeholder,
  valid,
  onValue,
}: Props): JSX.Element {
  const [text, setText] = useState(value);
  const timer = useRef<ReturnType<typeof setTimeout> | undefined>(undefined);
  const latest = useRef({ onValue, sent: value });
  latest.current.onValue = onValue;

  useEffect(() => {
    if (value !== latest.current.sent) setText((latest.current.sent = value));
  }, [value]);
  useEffect(() => () => clearTimeout(timer.current), []);

  function onInput({
    currentTarget: { value: typed },
  }: TargetedInputEvent<HTMLInputElement>): void {
    setText(typed);
    clearTimeout(timer.current);
    timer.current = setTimeout(() => latest.current.onValue((latest.current.sent = typed)), 250);
  }

  // Preact types each kind of input apart, though these three take the same attributes.
  const kind: object = { type };
  const invalid = valid && text !== '' && !valid.test(text);
  return (
    <input
      {...kind}
      value={text}
      aria-label={label}
      placeholder={placeholder}
      aria-invalid={invalid}
      onInput={onInput}
    />
  );
}
