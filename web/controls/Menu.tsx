import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Icon, type IconName } from './Icon.js';

interface Props {
  label: string;
  icon: IconName;
  primary?: boolean;
  children: (close: () => void) => ComponentChildren;
}

export function Menu({ label, icon, primary, children }: Props): JSX.Element {
  const [open, setOpen] = useState(false);
  const root = useRef<HTMLDivElement>(null);

  function close(): void {
    setOpen(false);
    root.current?.querySelector('button')?.focus();
  }

  useEffect(() => {
    const leave = (event: Event): void =>
      void (event.composedPath().includes(root.current as EventTarget) || setOpen(false));
    for (const name of ['pointerdown', 'focusin']) addEventListener(name, leave);
    return () => ['pointerdown', 'focusin'].forEach((name) => removeEventListener(name, leave));
  }, []);

  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== 'Escape' || !open) return;
    event.stopPropagation();
    close();
  }

  return (
    <div class="menu" ref={root} onKeyDown={onKeyDown}>
      <button
        type="button"
        class={primary ? 'button primary' : 'button'}
        aria-expanded={open}
        onClick={() => setOpen(!open)}
      >
        <Icon name={icon} />
        <span class="menu-label">{label}</span>
      </button>
      {open && <div class="menu-panel">{children(close)}</div>}
    </div>
  );
}
