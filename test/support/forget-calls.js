import { rmSync } from 'node:fs';

/** A recording of calls is of one run, so that calls which the code no longer makes drop out. */
export default function forgetCalls() {
  if (!process.env.STOWAGE_S3_ENDPOINT)
    rmSync(new URL('../../.stowage-test', import.meta.url), { recursive: true, force: true });
}
