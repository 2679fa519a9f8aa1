import { join } from 'node:path';
import { isObject } from '../../lib/contract/file.js';
import type { Service } from '../template.js';
import { REGION, type Layout } from './layout.js';

export const STAGE = 'local';

export const settingsPath = (layout: Layout): string => join(layout.data, 'settings.json');

/** A function's environment: what serverless.yml declares, with local values, and what Lambda adds. */
export function environmentOf(
  service: Service,
  name: string,
  layout: Layout,
): Record<string, string> {
  const { urls, names } = layout;
  const local: Record<string, string> = {
    ...(!layout.packaged && { STOWAGE_SETTINGS: settingsPath(layout) }),
    STOWAGE_API_URL: urls.api,
    STOWAGE_URL_SUFFIX: 'invalid',
    STOWAGE_TABLE: names.table,
    STOWAGE_INCOMING_BUCKET: names.incoming,
    STOWAGE_FILES_BUCKET: names.files,
    STOWAGE_EVENT_BUS: `stowage-${STAGE}`,
    STOWAGE_GRACE_SECONDS: String(layout.timing.grace),
    STOWAGE_RETRY_SECONDS: String(layout.timing.retry),
  };
  function resolve(variable: string, value: unknown): string {
    if (typeof value === 'string') return value.replaceAll('${sls:stage}', STAGE);
    if (isObject(value) && String(value.Ref).endsWith('Queue'))
      return `${urls.services}/${String(value.Ref)}`;
    throw new Error(`The local stack has no value for ${variable}.`);
  }
  const declared = Object.entries({
    ...service.provider.environment,
    ...service.functions[name]?.environment,
  });
  const { accessKeyId, secretAccessKey } = layout.credentials(name);
  const nowhere = join(layout.data, 'no-aws-config');
  return {
    ...Object.fromEntries(
      declared.map(([variable, value]) => [variable, local[variable] ?? resolve(variable, value)]),
    ),
    AWS_LAMBDA_FUNCTION_NAME: name,
    AWS_REGION: REGION,
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_ENDPOINT_URL: urls.services,
    AWS_ENDPOINT_URL_S3: urls.s3,
    AWS_ENDPOINT_URL_DYNAMODB: urls.dynamodb,
    AWS_CONFIG_FILE: nowhere,
    AWS_SHARED_CREDENTIALS_FILE: nowhere,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  };
}
