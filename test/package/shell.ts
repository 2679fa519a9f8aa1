import { run } from '../support/stack.js';

/** The environment of a user's terminal, without what this checkout's npm and jest have added. */
export const clean = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(lifecycle|package|config_local_prefix)|^NODE_ENV/i.test(name),
  ),
);

export async function sh(command, cwd, env = clean) {
  const result = await run('bash', ['-c', command], { cwd, env });
  if (result.code !== 0) throw new Error(`${command}\n${result.stdout}\n${result.stderr}`);
  return result.stdout;
}
