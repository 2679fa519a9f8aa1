import { cpus } from 'node:os';
import { SAMPLE_SETTINGS } from './route-samples.js';
import { catalog } from './sections/catalog.js';
import { client } from './sections/client.js';
import { exports } from './sections/exports.js';
import { functions } from './sections/functions.js';
import { images } from './sections/images.js';
import { indexing } from './sections/indexing.js';
import { jobs } from './sections/jobs.js';
import { kinds } from './sections/kinds.js';
import { largePhotos } from './sections/large-photos.js';
import { limits } from './sections/limits.js';
import { load } from './sections/load.js';
import { roundTrips } from './sections/round-trips.js';
import { search } from './sections/search.js';
import { validation } from './sections/validation.js';
import { withdrawal } from './sections/withdrawal.js';
import { writes } from './sections/writes.js';
import { startBench } from './stack.js';

const SECTIONS = {
  functions,
  'round-trips': roundTrips,
  validation,
  images,
  'large-photos': largePhotos,
  kinds,
  client,
  load,
  catalog,
  writes,
  search,
  indexing,
  exports,
  jobs,
  withdrawal,
  limits,
};

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !(name in SECTIONS));
if (unknown)
  throw new Error(
    `There is no section "${unknown}". There are: ${Object.keys(SECTIONS).join(', ')}.`,
  );

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}`);
for (const [name, section] of Object.entries(SECTIONS)) {
  if (wanted.length > 0 && !wanted.includes(name)) continue;
  console.log(`\n## ${name}`);
  const bench = await startBench(
    section === roundTrips ? SAMPLE_SETTINGS : {},
    // As when deployed. After the local stack's 10 seconds the sweeper would queue a burst's last files again.
    section === client ? { STOWAGE_GRACE_SECONDS: '60' } : {},
  );
  await section(bench).finally(() => bench.stop());
}
