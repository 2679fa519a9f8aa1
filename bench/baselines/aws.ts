import { createPrivateKey, sign, type KeyObject } from 'node:crypto';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { S3Client } from '@aws-sdk/client-s3';
import { GetParametersCommand, SSMClient } from '@aws-sdk/client-ssm';

export const {
  STOWAGE_TABLE: TableName,
  STOWAGE_FILES_BUCKET: FILES,
  STOWAGE_INCOMING_BUCKET: INCOMING,
} = process.env;

export const dynamodb = new DynamoDBClient();

let s3Client: S3Client | undefined;
export const s3 = (): S3Client =>
  (s3Client ??= new S3Client({
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  }));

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
