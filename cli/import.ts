import { Option, type Command } from 'commander';
import { createClient, type Visibility } from '../client/index.js';
import { mintToken } from '../client/server.js';
import type { Imported } from '../infra/import.js';
import { DEV_SUBJECT, folderOf, localUrl, withJson } from './connection.js';
import { withStage, type StageFlags } from './deploy.js';
import { commaList, EXIT, Failure, progressBar, report, warn } from './terminal.js';
import { secretOf } from './token.js';

interface Flags extends StageFlags {
  space: string;
  owner?: string;
  folder?: string;
  policy?: string;
  tags?: string[];
  visibility?: Visibility;
  json?: boolean;
}

async function run(address: string, flags: Flags): Promise<void> {
  const { stage, region, space, policy, tags, visibility } = flags;
  const [, name, path = ''] = /^s3:\/\/([^/]+)\/?(.*)$/.exec(address) ?? [];
  if (!name) throw new Failure(`"${address}" is not of the form s3://bucket/prefix.`, EXIT.usage);
  const [{ importObjects }, { openStores }] = await Promise.all([
    import('../infra/import.js'),
    import('../infra/stores.js'),
  ]);
  const { storage, apiUrl = localUrl() } = await openStores(
    stage === undefined ? undefined : { stage, region },
  );
  const secret = await secretOf(flags);
  const token = (): Promise<string> =>
    mintToken({ secret, sub: flags.owner ?? space, space, scope: ['upload', 'admin'] });

  const order = {
    source: { ...storage.incoming, name },
    prefix: path && path.replace(/\/?$/, '/'),
    incoming: storage.incoming,
    ...{ space, policy, folder: folderOf(flags.folder), labels: { tags, visibility } },
  };
  const bar = progressBar();
  const problems: Imported[] = [];
  let [imported, skipped] = [0, 0];
  for await (const one of importObjects(createClient({ url: apiUrl, token }).uploads, order)) {
    if (!one.error) imported++;
    else if (one.error.code === 'already_exists') skipped++;
    else problems.push(one);
    bar.show(imported, undefined, `${imported} imported`);
  }
  bar.clear();
  if (imported + skipped + problems.length === 0)
    throw new Failure(`There are no objects under s3://${name}/${order.prefix}.`, EXIT.notFound);
  for (const { key, error } of flags.json ? [] : problems)
    warn(`${key}: ${error?.detail} (${error?.code})`);
  report(
    flags.json,
    { imported, skipped, problems },
    `${imported} imported, ${skipped} already there, ${problems.length} not imported`,
  );
  if (problems.length > 0) process.exitCode = EXIT.refused;
}

export function importCommand(program: Command): void {
  withStage(withJson(program.command('import')))
    .description(
      "copy a bucket's objects in, with their folders and dates (default: within the local stack)",
    )
    .argument('<address>', 's3://bucket/prefix')
    .option('--space <space>', 'the space to put them in', DEV_SUBJECT)
    .option('--owner <subject>', "their owner (default: the space's name)")
    .option('--folder <folder>', 'the folder to put them in')
    .option('--policy <name>', 'the upload policy')
    .option('--tags <tags>', 'tags, separated by commas', commaList)
    .addOption(
      new Option('--visibility <visibility>', "default: the policy's").choices([
        'public',
        'private',
      ]),
    )
    .action(run);
}
