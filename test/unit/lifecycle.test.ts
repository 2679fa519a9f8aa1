import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { inPackage } from '../../infra/root.js';
import { newId } from '../../lib/rules/file/ids.js';
import { EVENTS } from '../../lib/rules/lifecycle/events.js';
import { BLANK_LABELS } from '../../lib/rules/lifecycle/labels.js';
import { phaseOf } from '../../lib/rules/lifecycle/phase.js';
import { firstRecord, transition } from '../../lib/rules/lifecycle/transition.js';
import { parseSettings } from '../../lib/rules/settings/schema.js';

const YEAR = 365 * 86_400_000;

const start = (terms) =>
  firstRecord(
    {
      ...BLANK_LABELS,
      id: newId(0),
      name: 'a',
      size: 1,
      type: 'a/b',
      policy: 'default',
      upload: terms,
    },
    { now: () => 0, grace: 1 },
  );
const checkedOf = (file) => ({ ...file, view: 'ready', objectName: 'o', expiresAt: 1 });

const argumentsFor = (file) => ({
  bytes: 2,
  checked: checkedOf(file),
  into: 'other',
  error: { code: 'too_large', detail: '' },
  reviewer: 'bo',
  reason: 'no',
  patchFor: () => ({ name: 'b' }),
  facts: {},
});

function apply(file, type) {
  const context = { settings: parseSettings({}), now: () => file.updatedAt + YEAR, grace: 1 };
  return transition(file, { type, ...argumentsFor(file) }, context);
}

/** Tries every event in every phase that can be reached from an upload, and gives the arrows that it finds. */
function arrowsOfModule() {
  const uploads = [start({}), start({ from: { id: 'other', objectName: 'o' } })];
  const arrows = new Set(uploads.map((file) => `[*] ${phaseOf(file)} upload`));
  const reached = new Map(uploads.map((file) => [phaseOf(file), file]));
  for (const [phase, file] of reached) {
    for (const type of Object.keys(EVENTS)) {
      let outcome = apply(file, type);
      // Only the last of several requeues leaves the phase.
      while (type === 'requeue' && outcome.record && phaseOf(outcome.record) === phase)
        outcome = apply(outcome.record, type);
      if (outcome.kind !== 'changed') continue;
      const next = phaseOf(outcome.record);
      arrows.add(`${phase} ${next} ${type}`);
      if (!reached.has(next)) reached.set(next, outcome.record);
    }
  }
  return { arrows, reached };
}

function arrowsOfDiagram() {
  const page = readFileSync(inPackage('docs/architecture.md'), 'utf8');
  const [, group, members] = /as (\w+) \{([^}]*)\}/.exec(page);
  const arrows = new Set();
  for (const [, from, to, events] of page.matchAll(/^ +(\S+) --> (\w+): (.*)$/gm))
    for (const phase of from === group ? members.trim().split(/\s+/) : [from])
      for (const event of events.split(', ')) arrows.add(`${phase} ${to} ${event}`);
  return arrows;
}

test('the diagram in the manual has every arrow of the lifecycle, and no other', () => {
  expect([...arrowsOfDiagram()].sort()).toEqual([...arrowsOfModule().arrows].sort());
});

test('an event makes a version exactly where the history has a name for it', () => {
  for (const file of arrowsOfModule().reached.values()) {
    for (const type of Object.keys(EVENTS).filter((one) => one !== 'merge')) {
      const { record = file, action } = apply(file, type);
      expect([type, record.version - file.version]).toEqual([type, action ? 1 : 0]);
    }
  }
});

test('a file does not expire before its time', () => {
  const file = { ...checkedOf(start({})), expiresAt: 2 * YEAR };
  expect(apply(file, 'expire')).toEqual({ kind: 'unchanged' });
});
