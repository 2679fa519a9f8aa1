import type { Deployment } from '../../infra/deploy/package.js';
import { check, NotApplicable, within, type Step } from './step.js';

/** CloudWatch shows a metric a few minutes after the fact. */
const METRIC_SECONDS = 300;

/** What cannot be seen through the API, and takes the user's AWS credentials. */
export function stageSteps(deployment: Deployment | undefined): Step[] {
  async function expectMetric(
    since: Date,
    metric: (
      stage: string,
    ) => [namespace: string, name: string, dimensions?: Record<string, string>],
  ): Promise<void> {
    if (!deployment) throw new NotApplicable('it takes --stage');
    const { metricSum } = await import('../../infra/deploy/metrics.js');
    const [namespace, name, dimensions = {}] = metric(deployment.stage);
    const read = (): Promise<number> =>
      metricSum(deployment, { namespace, name, dimensions }, since);
    // A lack of permission is not worth waiting for.
    if ((await read()) > 0) return;
    await within(METRIC_SECONDS, async () =>
      check((await read()) > 0, `CloudWatch shows no ${name} in ${namespace}.`),
    );
  }

  return [
    {
      name: 'the sweeper runs',
      assumes: "EventBridge's schedule calls `sweep` every minute.",
      run: ({ startedAt }) =>
        expectMetric(startedAt, (stage) => [
          'AWS/Lambda',
          'Invocations',
          { FunctionName: `stowage-${stage}-sweep` },
        ]),
    },
    {
      name: 'events reach EventBridge',
      assumes:
        'EventBridge takes the events of `notify`. Its metric counts those of the whole account.',
      run: ({ startedAt }) =>
        expectMetric(startedAt, () => ['AWS/Events', 'PutEventsApproximateSuccessCount']),
    },
    {
      name: 'the alarms have their metrics',
      assumes: "CloudWatch turns the functions' log lines into metrics.",
      run: ({ startedAt }) =>
        expectMetric(startedAt, (stage) => ['Stowage', 'Accepted', { Stage: stage }]),
    },
  ];
}
