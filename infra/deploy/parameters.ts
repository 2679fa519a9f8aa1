import { GetParameterCommand, PutParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { isAwsError } from '../../lib/platform/aws/environment.js';
import { parameterPath, type Deployment } from './package.js';

/** A stage's SSM parameters, by their last name. */
export interface Parameters {
  read(name: string): Promise<string | undefined>;
  /** Fails where the parameter exists, so that two first deployments cannot replace each other's secret. */
  create(name: string, secret: string): Promise<void>;
  replace(name: string, secret: string): Promise<void>;
  /** For what is no secret. CloudFormation cannot read an encrypted parameter into a public key. */
  writePlain(name: string, value: string): Promise<void>;
}

export function parametersOf(deployment: Deployment): Parameters {
  const ssm = new SSMClient({ region: deployment.region });
  const writer =
    (Type: 'SecureString' | 'String', Overwrite: boolean) =>
    async (name: string, Value: string): Promise<void> => {
      const Name = parameterPath(deployment, name);
      await ssm.send(new PutParameterCommand({ Name, Value, Type, Overwrite }));
    };
  return {
    async read(name) {
      const Name = parameterPath(deployment, name);
      try {
        const { Parameter } = await ssm.send(
          new GetParameterCommand({ Name, WithDecryption: true }),
        );
        return Parameter?.Value;
      } catch (error) {
        if (isAwsError(error, 'ParameterNotFound')) return undefined;
        throw error;
      }
    },
    create: writer('SecureString', false),
    replace: writer('SecureString', true),
    writePlain: writer('String', true),
  };
}
