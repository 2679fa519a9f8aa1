import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import {
  StowageError,
  type FilePatch,
  type Json,
  type Meta,
  type StowageFile,
  type Visibility,
} from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { isRecord } from '../state/columns.js';
import { splitTags } from '../files/format.js';
import { messageOf, useSession } from '../state/session.js';

/** The merge patch that turns one object into the other: a key that is gone becomes null. */
function patchBetween(from: Meta, to: Meta): Meta {
  const changed = Object.entries(to).map(([key, value]): [string, Json] => {
    const old = from[key];
    return [key, isRecord(old) && isRecord(value) ? patchBetween(old, value) : value];
  });
  return Object.fromEntries([
    ...Object.keys(from).map((key): [string, Json] => [key, null]),
    ...changed,
  ]);
}

function parseMeta(text: string): Meta {
  try {
    const value: unknown = JSON.parse(text.trim() || '{}');
    if (isRecord(value)) return value;
  } catch (error) {
    throw new Error(`The metadata is not valid JSON: ${messageOf(error)}`, { cause: error });
  }
  throw new Error('The metadata must be a JSON object, such as {"rating": 4}.');
}

export function Editor({ file }: { file: StowageFile }): JSX.Element {
  const { stowage, policies, refresh, tell, drafts, keepDraft } = useSession();
  const meta = Object.keys(file.meta).length > 0 ? JSON.stringify(file.meta, null, 2) : '';
  const stored = {
    name: file.name,
    folder: file.folder,
    tags: file.tags.join(', '),
    visibility: file.visibility as string,
    meta,
  };
  // Only what was typed is kept here, so a newer version shows through the fields that were not touched.
  const { meta: earlierMeta, version } = drafts.get(file.id) ?? file;
  const draft: Partial<typeof stored> = drafts.get(file.id)?.typed ?? {};
  function setDraft(all: Partial<typeof stored>, since = { version }): void {
    const changed = Object.entries(all).filter(
      ([name, text]) => text !== stored[name as keyof typeof stored],
    );
    keepDraft(
      file.id,
      changed.length > 0
        ? { fileName: file.name, typed: Object.fromEntries(changed), meta: earlierMeta, ...since }
        : undefined,
    );
  }
  const [problem, setProblem] = useState<string>();
  const [isSaving, setSaving] = useState(false);
  const visibilities = [
    ...new Set([...(policies[file.policy]?.visibility ?? []), file.visibility]),
  ];

  const field = (
    name: keyof typeof stored,
  ): { value: string; readOnly: boolean; onInput: (event: Event) => void } => ({
    value: draft[name] ?? stored[name],
    readOnly: isSaving,
    onInput: (event) =>
      setDraft({ ...draft, [name]: (event.currentTarget as HTMLInputElement).value }),
  });

  async function save(): Promise<void> {
    try {
      const patch: FilePatch = {
        name: draft.name,
        folder: draft.folder,
        tags: draft.tags === undefined ? undefined : splitTags(draft.tags),
        visibility: draft.visibility as Visibility | undefined,
        meta:
          draft.meta === undefined ? undefined : patchBetween(earlierMeta, parseMeta(draft.meta)),
      };
      await stowage.update(file.id, patch, { ifVersion: version ?? file.version }).finally(refresh);
      setDraft({});
      setProblem(undefined);
      tell({ text: 'Saved.' });
    } catch (error) {
      const raced = error instanceof StowageError && error.status === 412;
      if (raced) setDraft(draft, { version: undefined });
      setProblem(
        raced
          ? 'This file has changed since you began. Check the fields, then save again.'
          : messageOf(error),
      );
    }
  }

  function submit(event: Event): void {
    event.preventDefault();
    setSaving(true);
    void save().finally(() => setSaving(false));
  }

  return (
    <form class="stack" onSubmit={submit}>
      <label>
        Name <input type="text" required {...field('name')} />
      </label>
      <label>
        Folder <input type="text" {...field('folder')} />
      </label>
      <label>
        Tags <input type="text" placeholder="Separated by commas" {...field('tags')} />
      </label>
      <label>
        Visibility
        <select disabled={visibilities.length < 2} {...field('visibility')}>
          {visibilities.map((value) => (
            <option key={value} value={value}>
              {value === 'public' ? 'Public: anyone with the link' : 'Private: signed links only'}
            </option>
          ))}
        </select>
      </label>
      <label>
        Metadata{' '}
        <textarea rows={4} spellcheck={false} placeholder='{"rating": 4}' {...field('meta')} />
      </label>
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
      <Button submit tone="primary" disabled={Object.keys(draft).length === 0}>
        Save changes
      </Button>
    </form>
  );
}
