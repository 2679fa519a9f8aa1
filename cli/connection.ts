import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Option, type Command } from 'commander';
import {
  createClient,
  filter,
  type Stowage,
  type StowageFile,
  type View,
} from '../client/index.js';
import { mintToken } from '../client/server.js';
import { dataFolder, localSecrets } from '../infra/local/layout.js';
import { SCOPES } from '../lib/contract/token.js';
import { EXIT, Failure } from './terminal.js';

export interface Connection {
  url?: string;
  token?: string;
  space?: string;
  json?: boolean;
}

export const DEV_SUBJECT = 'dev';

/** The command's own tokens name these, since strict settings with roles refuse a token that names neither a role nor a scope. */
export const USUAL_SCOPES = SCOPES.filter((scope) => scope !== 'admin');

export const withJson = (command: Command): Command =>
  command.option('--json', 'print the result as JSON');

export const withConnection = (command: Command): Command =>
  withJson(command)
    .addOption(new Option('--url <url>', 'the API (default: the local stack)').env('STOWAGE_URL'))
    .addOption(
      new Option('--token <token>', 'a token (default: one for the local stack)').env(
        'STOWAGE_TOKEN',
      ),
    )
    .option('--space <space>', 'the space of that token for the local stack');

export const withQuery = (command: Command): Command =>
  command
    .option('-f, --filter <expression>', `such as "type startsWith 'image/' and size > 1MB"`)
    .option('-q, --search <words>', 'words in the name, folder, tags or metadata')
    .option('-t, --text <words>', 'words, "phrases" and prefix* in the contents or the name')
    .option('-s, --sort <fields>', 'such as name or -size,name')
    .addOption(
      new Option('--view <view>', 'which files').choices(['ready', 'trash', 'pending', 'rejected']),
    );

export interface QueryFlags {
  filter?: string;
  search?: string;
  text?: string;
  sort?: string;
  view?: View;
}

export const queryOf = ({
  filter,
  search,
  text,
  sort,
  view,
}: QueryFlags): Omit<QueryFlags, 'search'> & { q?: string } => ({
  filter,
  q: search,
  text,
  sort,
  view,
});

export function knownSecret(): string | undefined {
  const { env } = process;
  return (
    env.STOWAGE_JWT_SECRET ||
    (existsSync(join(dataFolder(env), 'secrets.json')) ? localSecrets(env).jwt : undefined)
  );
}

export const localUrl = (): string => `http://127.0.0.1:${process.env.STOWAGE_PORT || 4000}`;

export function connect(
  { url = localUrl(), token, space }: Connection,
  sub = DEV_SUBJECT,
): Stowage {
  if (!URL.canParse(url) || !url.startsWith('http'))
    throw new Failure(`"${url}" is not an http or https URL.`, EXIT.usage);
  if (token && space !== undefined)
    throw new Failure(
      'A token names its own space. Mint another with `stowage token --space`.',
      EXIT.usage,
    );
  if (token) return createClient({ url, token });
  const secret = knownSecret();
  if (secret)
    return createClient({
      url,
      token: () => mintToken({ secret, sub, space, scope: [...SCOPES] }),
    });
  throw new Failure(
    'There is no token. Pass --token, set STOWAGE_TOKEN, or run this where `stowage dev` keeps its data.',
    EXIT.denied,
  );
}

export const pathOf = (file: { folder?: string; name: string }): string =>
  file.folder ? `${file.folder}/${file.name}` : file.name;

/** A file by its id, or the newest one at `folder/name` in the first of the views that has one. */
export async function findFile(
  stowage: Stowage,
  reference: string,
  views: View[] = ['ready'],
): Promise<StowageFile> {
  if (/^[\da-z]{26}$/.test(reference)) return stowage.get(reference);
  const steps = reference.split('/').filter(Boolean);
  const name = steps.pop() ?? '';
  for (const view of views) {
    for await (const file of stowage.list({
      filter: filter`folder = ${steps.join('/')} and name = ${name}`,
      sort: '-name',
      view,
      limit: 1,
    }))
      return file;
  }
  throw new Failure(`There is no file at "${reference}".`, EXIT.notFound);
}

/** A folder as it is stored: `/a//b/` is `a/b`. */
export const folderOf = (given = ''): string =>
  given
    .normalize('NFC')
    .split(/[/\\]/)
    .filter((step) => step && step !== '.')
    .join('/');
