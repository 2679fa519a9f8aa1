import type { ComponentChildren, JSX } from 'preact';
import { useSession } from '../state/session.js';
import type { View } from '../state/view.js';
import { Icon, type IconName } from './Icon.js';

interface Props {
  icon?: IconName;
  /** Names a button that shows only its icon. */
  label?: string;
  tone?: 'primary' | 'danger' | 'quiet';
  pressed?: boolean;
  disabled?: boolean;
  submit?: boolean;
  onClick?: () => unknown;
  children?: ComponentChildren;
}

export const Button = ({
  icon,
  label,
  tone,
  pressed,
  disabled,
  submit,
  onClick,
  children,
}: Props): JSX.Element => (
  <button
    type={submit ? 'submit' : 'button'}
    class={['button', tone, !children && 'square'].filter(Boolean).join(' ')}
    aria-label={label}
    title={label}
    aria-pressed={pressed}
    disabled={disabled}
    onClick={() => void onClick?.()}
  >
    {icon && <Icon name={icon} />}
    {children}
  </button>
);

interface LinkProps {
  to: Partial<View>;
  class?: string;
  current?: boolean;
  children: ComponentChildren;
}

/** A real link, so that it can be copied or opened in a new tab. */
export function ViewLink({ to, current, children, class: className }: LinkProps): JSX.Element {
  const { go, hrefTo } = useSession();
  function follow(event: MouseEvent): void {
    if (event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    go(to);
  }
  return (
    <a
      href={hrefTo(to)}
      class={className}
      aria-current={current ? 'page' : undefined}
      onClick={follow}
    >
      {children}
    </a>
  );
}
