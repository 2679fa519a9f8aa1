import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** A call in AWS's JSON protocol to one of the stack's servers. */
export async function callAws(url, target, input) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/x-amz-json-1.0', 'x-amz-target': target },
    body: JSON.stringify(input),
  });
  if (!response.ok) throw new Error(`${target} failed: ${await response.text()}`);
  return response.json();
}

export async function deadLettersOf({ env }, queue) {
  const sqs = env.STOWAGE_SQS_ENDPOINT;
  if (sqs) {
    const QueueName = `${env.STOWAGE_NAMESPACE}-${queue}`;
    const { QueueUrl } = await callAws(sqs, 'AmazonSQS.GetQueueUrl', { QueueName });
    const peek = { QueueUrl, MaxNumberOfMessages: 10, VisibilityTimeout: 0 };
    const { Messages = [] } = await callAws(sqs, 'AmazonSQS.ReceiveMessage', peek);
    return Messages.map(({ Body }) => Body);
  }
  const folder = join(env.STOWAGE_DATA, 'queues', queue);
  return (existsSync(folder) ? readdirSync(folder) : []).map(
    (name) => JSON.parse(readFileSync(join(folder, name), 'utf8')).body,
  );
}
