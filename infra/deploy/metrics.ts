import { CloudWatchClient, GetMetricStatisticsCommand } from '@aws-sdk/client-cloudwatch';
import { MINUTE } from '../../lib/contract/limits.js';
import type { Deployment } from './package.js';

export interface Metric {
  namespace: string;
  name: string;
  dimensions: Record<string, string>;
}

export async function metricSum(
  { region }: Deployment,
  metric: Metric,
  since: Date,
): Promise<number> {
  const { Datapoints = [] } = await new CloudWatchClient({ region }).send(
    new GetMetricStatisticsCommand({
      Namespace: metric.namespace,
      MetricName: metric.name,
      Dimensions: Object.entries(metric.dimensions).map(([Name, Value]) => ({ Name, Value })),
      StartTime: since,
      EndTime: new Date(Date.now() + MINUTE),
      Period: 60,
      Statistics: ['Sum'],
    }),
  );
  return Datapoints.reduce((sum, { Sum = 0 }) => sum + Sum, 0);
}
