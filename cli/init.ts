import { spawnSync } from 'node:child_process';
import { appendFileSync, copyFileSync, existsSync, readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import type { Command } from 'commander';
import { localSecrets } from '../infra/local/layout.js';
import { inPackage } from '../infra/root.js';
import { localUrl, withJson } from './connection.js';
import { Failure, report } from './terminal.js';

function textOf(path: string): string {
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  // Windows PowerShell writes such files, and lines that were added in UTF-8 would spoil them.
  if (text.includes('\0'))
    throw new Failure(`${path} is in UTF-16, which Node and git cannot read. Save it as UTF-8.`);
  return text;
}

/** With the line ends that the file has. */
function addLines(path: string, lines: string[], mode?: number): void {
  const text = textOf(path);
  const end = /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
  const start = /^\ufeff?$|[\r\n]$/.test(text) ? '' : end;
  if (lines.length > 0) appendFileSync(path, start + lines.join(end) + end, { mode });
}

/** It overwrites nothing, so it can be run again. */
function init({ json }: { json?: boolean }): void {
  const [present, ignored] = [
    parseEnv(
      textOf('.env')
        .replace(/^\ufeff/, '')
        .replace(/\r\n?/g, '\n'),
    ) as Record<string, string>,
    textOf('.gitignore'),
  ];
  const { jwt, webhook } = localSecrets(process.env);
  const wanted = Object.entries({
    STOWAGE_URL: localUrl(),
    STOWAGE_JWT_SECRET: jwt,
    STOWAGE_WEBHOOK_SECRET: webhook,
  });
  const missing = wanted.filter(([name]) => !present[name]);
  const differing = wanted
    .filter(([name, value]) => present[name] && present[name] !== value)
    .map(([name]) => name);

  if (missing.length > 0 && spawnSync('git', ['ls-files', '--error-unmatch', '.env']).status === 0)
    throw new Failure(
      'git tracks .env, so its secrets would be committed. Run `git rm --cached .env` first.',
    );

  const written: string[] = [];
  if (!existsSync('stowage.yml')) {
    copyFileSync(inPackage('stowage.yml'), 'stowage.yml');
    written.push('stowage.yml');
  }
  // First, so that the secrets are never there to be committed.
  if (!/^\ufeff?(\*|\/|\*\*\/)?\.env\*?\s*$/m.test(ignored)) {
    addLines('.gitignore', ['.env']);
    written.push('.gitignore');
  }
  addLines(
    '.env',
    missing.map(([name, value]) => `${name}=${value}`),
    0o600,
  );
  if (missing.length > 0) written.push('.env');

  const lines = [
    written.length > 0 ? `Wrote ${written.join(', ')}.` : 'Nothing was missing.',
    ...differing.map((name) => `.env keeps its own ${name}, which is not that of the local stack.`),
    'Next, run `npx stowage dev`.',
  ];
  report(json, { written, differing }, lines.join('\n'));
}

export function initCommand(program: Command): void {
  withJson(program.command('init'))
    .description("write stowage.yml, and the local stack's address and secrets into .env")
    .action(init);
}
