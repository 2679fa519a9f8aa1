import type { Command } from 'commander';
import { mintToken } from '../client/server.js';
import { readLayout, type Layout } from '../infra/local/layout.js';
import { DEV_SUBJECT, USUAL_SCOPES, withJson } from './connection.js';
import { readSettings, warnOfOpenSettings } from './deploy.js';
import { report } from './terminal.js';

const TOKEN_SECONDS = 30 * 24 * 3600;

const welcome = ({ urls, data }: Layout, token: string): string => `
Stowage is running at ${urls.api}

  Console  ${urls.api}/#token=${token}
  Data     ${data}

Paste this into another terminal, to upload a file and list it:

  export TOKEN=${token}
  echo 'Hello, Stowage' | curl -sS ${urls.api}/v1/files -H "Authorization: Bearer $TOKEN" -F 'file=@-;filename=hello.txt'
  curl -sS ${urls.api}/v1/files -H "Authorization: Bearer $TOKEN"

Ctrl-C stops it.`;

/** All that is stored is written atomically, so there is nothing to wind down. */
function exitWhenTold(): void {
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => process.exit(0));
  // The process that called `startStowage` has ended.
  process.on('disconnect', () => process.exit(0));
  // npm cannot pass on a signal that kills it outright, and the ports would stay taken.
  const parent = process.ppid;
  if (process.env.npm_lifecycle_event === 'start')
    setInterval(() => process.ppid !== parent && process.exit(0), 100);
}

export function devCommand(program: Command): void {
  withJson(program.command('dev'))
    .description('run the whole stack on this machine')
    .option('-p, --port <port>', 'the first of five ports (default: STOWAGE_PORT, or 4000)')
    .action(async ({ port, json }: { port?: string; json?: boolean }) => {
      const [settings, { startStack }] = await Promise.all([
        readSettings(),
        import('../infra/local/stack.js'),
      ]);
      const layout = readLayout({ ...process.env, ...(port && { STOWAGE_PORT: port }) });
      const token = await mintToken({
        secret: layout.secrets.jwt,
        sub: DEV_SUBJECT,
        scope: USUAL_SCOPES,
        expiresIn: TOKEN_SECONDS,
      });
      exitWhenTold();
      await startStack(layout, settings);
      warnOfOpenSettings(settings);
      report(json, { url: layout.urls.api, token, data: layout.data }, welcome(layout, token));
    });
}
