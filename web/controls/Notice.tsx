import type { ComponentChildren, JSX } from 'preact';
import { Icon, type IconName } from './Icon.js';

export function Notice({
  icon,
  title,
  children,
}: {
  icon: IconName;
  title: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="notice" role={icon === 'alert' ? 'alert' : undefined}>
      <Icon name={icon} />
      <h2>{title}</h2>
      {children}
    </div>
  );
}
