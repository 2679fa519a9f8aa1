import { SetupError } from '../../root.js';
import { listen, operationOf, readJson, sendJson } from '../http.js';
import { withIndexLag } from './lag.js';
import { openDynalite, type ApiError } from './store.js';
import { createWrites, type Kind } from './writes.js';

export interface DynamoDbOptions {
  port: number;
  folder: string;
}

const KINDS = new Map<string, Kind>([
  ['PutItem', 'Put'],
  ['UpdateItem', 'Update'],
  ['DeleteItem', 'Delete'],
]);

export async function serveDynamoDb({ port, folder }: DynamoDbOptions): Promise<void> {
  const { store, serve } = await openDynalite(folder).catch((error: Error) => {
    if ((error.cause as NodeJS.ErrnoException | undefined)?.code !== 'LEVEL_LOCKED') throw error;
    throw new SetupError(
      `Another Stowage is using ${folder}. Stop it, or set STOWAGE_DATA to another folder.`,
    );
  });
  const disk = withIndexLag(store);
  const writes = createWrites(store, disk);

  await listen(port, async (request, response) => {
    const operation = operationOf(request);
    if (operation === 'HoldIndexes' || operation === 'ReleaseIndexes') {
      await (operation === 'HoldIndexes' ? disk.holdIndexes() : disk.releaseIndexes());
      return sendJson(response, 200, {});
    }
    const kind = KINDS.get(operation);
    if (!kind && operation !== 'TransactWriteItems') {
      // dynalite throws this event, which would end the stack whenever a client hangs up.
      serve(request, response);
      request.removeAllListeners('error').on('error', () => undefined);
      return;
    }
    try {
      sendJson(
        response,
        200,
        await (kind
          ? writes.single(kind, await readJson(request))
          : writes.transaction(await readJson(request))),
      );
    } catch (error) {
      const { statusCode, body } = error as ApiError;
      if (!statusCode) throw error;
      sendJson(response, statusCode, body);
    }
  });
}
