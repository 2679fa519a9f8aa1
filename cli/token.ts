import { InvalidArgumentError, type Command } from 'commander';
import { mintToken, type TokenOptions } from '../client/server.js';
import { localSecrets } from '../infra/local/layout.js';
import { parseBytes } from '../lib/contract/bytes.js';
import { DEV_SUBJECT, withJson } from './connection.js';
import { withStage, type StageFlags } from './deploy.js';
import { commaList, EXIT, Failure, report } from './terminal.js';

const SECONDS: Record<string, number> = { '': 1, s: 1, m: 60, h: 3600, d: 86_400 };

function duration(text: string): number {
  const [, amount, unit = ''] = /^(\d+)([smhd]?)$/.exec(text) ?? [];
  if (!amount)
    throw new InvalidArgumentError('Expected seconds, or a time such as 15m, 12h or 30d.');
  return Number(amount) * (SECONDS[unit] ?? 1);
}

function size(text: string): number {
  const bytes = parseBytes(text);
  if (bytes === undefined) throw new InvalidArgumentError('Expected a size such as 25MB.');
  return bytes;
}

function scopes(text: string): string[] {
  const names = text.split(/[\s,]+/);
  if (names.every((name) => ['read', 'write', 'delete'].includes(name))) return names;
  throw new InvalidArgumentError('Expected some of read, write and delete.');
}

export async function secretOf({ stage, region }: StageFlags): Promise<string> {
  if (!stage) return process.env.STOWAGE_JWT_SECRET || localSecrets(process.env).jwt;
  const { parametersOf } = await import('../infra/deploy/parameters.js');
  const secret = await parametersOf({ stage, region }).read('jwt-secret');
  if (!secret)
    throw new Failure(`The stage "${stage}" has not been deployed in ${region}.`, EXIT.notFound);
  return secret;
}

export function tokenCommand(program: Command): void {
  withStage(withJson(program.command('token')))
    .description('mint a token for the local stack, or for a deployed stage')
    .option('--sub <subject>', 'whom it is for', DEV_SUBJECT)
    .option('--space <space>', 'the space it opens (default: the subject)')
    .option('--scope <scopes>', 'some of read,write,delete (default: all)', scopes)
    .option('--expires-in <time>', 'such as 15m, 12h or 30d', duration, 3600)
    .option('--policies <names>', 'the only policies it may upload with', commaList)
    .option('--max-size <size>', 'the largest file it may upload', size)
    .option('--accept <types>', 'the only types it may upload', commaList)
    .action(async (flags: Omit<TokenOptions, 'secret'> & StageFlags & { json?: boolean }) => {
      const token = await mintToken({ ...flags, secret: await secretOf(flags) });
      report(flags.json, { token }, token);
    });
}
