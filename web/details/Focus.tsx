import type { ComponentChildren, JSX, TargetedMouseEvent } from 'preact';
import { useState } from 'preact/hooks';
import type { Focus, StowageFile } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Dialog } from '../controls/Dialog.js';
import { attempt } from '../files/actions.js';
import { useSession } from '../state/session.js';

const rounded = (share: number): number => Math.round(100 * Math.min(1, Math.max(0, share))) / 100;

/** `children` is the picture. The sliders do the same as a click, for the keyboard. */
export function FocusDialog({
  file,
  onClose,
  children,
}: {
  file: StowageFile;
  onClose: () => void;
  children: ComponentChildren;
}): JSX.Element {
  const session = useSession();
  const [focus, setFocus] = useState<Focus>(file.focus ?? { x: 0.5, y: 0.5 });

  function point({ currentTarget, clientX, clientY }: TargetedMouseEvent<HTMLElement>): void {
    const { left, top, width, height } = currentTarget.getBoundingClientRect();
    setFocus({ x: rounded((clientX - left) / width), y: rounded((clientY - top) / height) });
  }
  const save = (chosen: Focus | null): Promise<void> =>
    attempt(session, async () => {
      await session.stowage.update(file.id, { focus: chosen }).finally(session.refresh);
      session.tell({ text: chosen ? 'The focus is set.' : 'The focus is removed.' });
      onClose();
    });

  return (
    <Dialog title="Click what a crop should keep" onClose={onClose}>
      <div class="stack">
        <div class="focus" onClick={point}>
          {children}
          <span style={{ left: `${100 * focus.x}%`, top: `${100 * focus.y}%` }} />
        </div>
        {(['x', 'y'] as const).map((axis) => (
          <label key={axis}>
            {axis === 'x' ? 'From the left' : 'From the top'}
            <input
              type="range"
              min={0}
              max={1}
              step={0.01}
              value={focus[axis]}
              onInput={({ currentTarget }) =>
                setFocus({ ...focus, [axis]: Number(currentTarget.value) })
              }
            />
          </label>
        ))}
        <footer>
          {file.focus && <Button onClick={() => save(null)}>Remove the focus</Button>}
          <Button tone="primary" onClick={() => save(focus)}>
            Save the focus
          </Button>
        </footer>
      </div>
    </Dialog>
  );
}
