import { afterEach, beforeEach, jest } from '@jest/globals';
import { useStack } from '../support/stack.js';
import { createWorld } from './world.js';

/** A fresh world for each test, and the product's log kept out of jest's output. */
export function useWorld() {
  const stack = useStack();
  const world = {};
  let quiet;
  beforeEach(async () => {
    quiet = jest.spyOn(process.stdout, 'write').mockReturnValue(true);
    Object.assign(world, await createWorld(stack));
  });
  afterEach(() => {
    quiet.mockRestore();
    world.close();
  });
  return world;
}
