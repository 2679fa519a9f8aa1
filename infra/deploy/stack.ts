import {
  CloudFormationClient,
  DescribeStacksCommand,
  type Stack,
} from '@aws-sdk/client-cloudformation';
import { SetupError } from '../root.js';
import type { Deployment } from './package.js';

export type Outputs = Partial<Record<string, string>>;

export const stackName = ({ stage }: Deployment): string => `stowage-${stage}`;

/** Undefined where the stack does not exist, for which CloudFormation has no error of its own. */
export async function unlessNoStack<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (error instanceof Error && /does not exist/.test(error.message)) return undefined;
    throw error;
  }
}

export async function findStack(deployment: Deployment): Promise<Stack | undefined> {
  const client = new CloudFormationClient({ region: deployment.region });
  const command = new DescribeStacksCommand({ StackName: stackName(deployment) });
  return (await unlessNoStack(client.send(command)))?.Stacks?.[0];
}

export const outputsOf = (stack: Stack | undefined): Outputs =>
  Object.fromEntries(
    (stack?.Outputs ?? []).map(({ OutputKey = '', OutputValue }) => [OutputKey, OutputValue]),
  );

export async function stackOutputs(deployment: Deployment): Promise<Outputs> {
  const outputs = outputsOf(await findStack(deployment));
  if (outputs.TableName) return outputs;
  const { stage, region } = deployment;
  throw new SetupError(`The stage "${stage}" has not been deployed in ${region}.`);
}
