import { createPrivateKey, sign, type KeyObject } from 'node:crypto';
import { GetParametersCommand, SSMClient } from '@aws-sdk/client-ssm';

let key: Promise<KeyObject> | undefined;

/** Any handler has to fetch its secrets once. */
export const signingKey = (): Promise<KeyObject> =>
  (key ??= new SSMClient()
    .send(
      new GetParametersCommand({
        Names: [`${process.env.STOWAGE_SECRETS_PATH}cdn-keys`],
        WithDecryption: true,
      }),
    )
    .then(({ Parameters }) =>
      createPrivateKey(
        Object.values(JSON.parse(Parameters?.[0]?.Value ?? '') as Record<string, string>).join(),
      ),
    ));

export const signature = async (text: string): Promise<string> =>
  sign('sha256', Buffer.from(text), await signingKey()).toString('base64');
