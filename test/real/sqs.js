// fauxqs, an SQS that others wrote, on loopback alone. Usage: node sqs.js TOOLS_FOLDER PORT
const [tools, port] = process.argv.slice(2);
const { buildApp } = await import(`${tools}/node_modules/fauxqs/dist/app.js`);
const { SqsStore } = await import(`${tools}/node_modules/fauxqs/dist/sqs/sqsStore.js`);

const sqsStore = new SqsStore();
const app = buildApp({ logger: false, stores: { sqsStore } });

// Stands for the minutes that a test would wait until the messages of a killed stack came back.
app.post('/_expire/:namespace', ({ params }) => {
  for (const queue of sqsStore.listQueues(params.namespace)) {
    queue.cancelWaiters();
    for (const receipt of [...queue.inflightMessages.keys()]) queue.changeVisibility(receipt, 0);
  }
  return {};
});
await app.listen({ host: '127.0.0.1', port: Number(port) });
