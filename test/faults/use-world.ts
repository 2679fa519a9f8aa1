import { afterAll, afterEach, beforeEach, jest } from '@jest/globals';
import { inPackage } from '../../infra/root.js';
import { createInspector } from '../../lib/content/inspector/inspector.js';
import { useStack } from '../support/stack.js';
import { createWorld } from './world.js';

/** A fresh world for each test, and the product's log kept out of jest's output. */
export function useWorld() {
  const stack = useStack();
  const inspector = createInspector(inPackage('dist/functions/validate-inspector.mjs'));
  afterAll(inspector.close);
  const world = {};
  let quiet;
  beforeEach(async () => {
    quiet = jest.spyOn(process.stdout, 'write').mockReturnValue(true);
    Object.assign(world, await createWorld(stack, inspector));
  });
  afterEach(() => {
    quiet.mockRestore();
    world.close();
  });
  return world;
}
