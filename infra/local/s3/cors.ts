import type { CORSRule } from '@aws-sdk/client-s3';
import { readResources } from '../../template.js';

interface Declared {
  CorsConfiguration: {
    CorsRules: [Record<'AllowedMethods' | 'AllowedHeaders' | 'ExposedHeaders', string[]>];
  };
}

function ruleOf(bucket: string, AllowedOrigins: string[]): CORSRule {
  const [{ AllowedMethods, AllowedHeaders, ExposedHeaders }] =
    readResources('buckets')<Declared>(bucket).CorsConfiguration.CorsRules;
  return { AllowedOrigins, AllowedMethods, AllowedHeaders, ExposeHeaders: ExposedHeaders };
}

/** Each bucket's rule in infra/aws/buckets.yml. `origins` are the pages that may upload. */
export const corsRules = (origins: string[]): Record<'incoming' | 'files', CORSRule> => ({
  incoming: ruleOf('IncomingBucket', origins),
  files: ruleOf('FilesBucket', ['*']),
});
