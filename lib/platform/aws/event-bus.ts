import { EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import type { StowageEvent } from '../../contract/event.js';
import { clientOptions } from './environment.js';

export interface EventBus {
  publish(event: StowageEvent): Promise<void>;
}

export const createEventBus = (
  EventBusName: string,
  client = new EventBridgeClient(clientOptions()),
): EventBus => ({
  async publish(event) {
    const entry = {
      EventBusName,
      Source: 'stowage',
      DetailType: event.type,
      Detail: JSON.stringify(event),
    };
    const reply = await client.send(new PutEventsCommand({ Entries: [entry] }));
    // EventBridge answers 200 even when it has dropped the entry.
    if (reply.FailedEntryCount)
      throw new Error(`EventBridge refused an event: ${reply.Entries?.[0]?.ErrorCode}`);
  },
});
