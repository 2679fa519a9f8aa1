import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Forbids `files` the given imports, whether they are static, of types or on demand. */
const forbid = (files, ...patterns) => ({
  files,
  rules: {
    '@typescript-eslint/no-restricted-imports': ['error', { patterns }],
    'no-restricted-syntax': [
      'error',
      ...patterns.map(({ regex, message }) => ({
        selector: `:matches(ImportExpression, TSImportType) Literal[value=/${regex.replaceAll('/', '\\x2f')}/]`,
        message,
      })),
    ],
  },
});

const folders = (...names) => ({
  regex: `^(\\.\\./)+(lib/)?(${['test', ...names].join('|')})/`,
  message: 'Imports run one way: see docs/architecture.md.',
});

/** From the highest to the lowest. */
const TIERS = ['api', 'features', 'content', 'platform', 'rules', 'contract'];
const OUTSIDE_LIB = ['functions', 'infra', 'client', 'cli', 'web', 'bench'];
const above = (tier) => folders(...OUTSIDE_LIB, ...TIERS.slice(0, TIERS.indexOf(tier)));

const sdk = { regex: '^@aws-sdk/', message: 'Only lib/platform talks to AWS.' };
const tableKeys = {
  regex: 'catalog/keys|^@aws-sdk/(client|util)-dynamodb',
  message: "Only lib/platform/catalog knows the table's keys.",
};
const catalog = {
  regex: '/platform/catalog/',
  message: "A route reaches files through lib/features, which holds it to the token's rules.",
};
const buckets = {
  regex: '^@aws-sdk/(client-s3|s3-|lib-storage)',
  message: 'Only lib/platform/storage talks to S3.',
};
const storesAndPolicies = {
  regex: '/(platform|rules/(policy|settings))/',
  message: 'What reads content knows nothing of tables, keys or policies.',
};
const inputAndOutput = {
  regex: '^node:(?!crypto$)',
  message: 'Rules and the contract are pure.',
};
const onlyTypes = {
  regex: '^(\\.\\./)+lib/',
  allowTypeImports: true,
  message: 'The client takes only types from lib.',
};
const portable = {
  regex: '^(node:|@aws-sdk/)',
  message: 'This runs in browsers, without the AWS SDK.',
};

export default defineConfig(
  { ignores: ['**/dist', '.stowage*', '.serverless'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['{functions,lib,infra,client,cli,web,bench}/**/*.{ts,tsx}'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      // Services are plain objects of closures, and none uses `this`.
      '@typescript-eslint/unbound-method': 'off',
      eqeqeq: 'error',
    },
  },
  // Finding control characters is what these patterns are for.
  { files: ['lib/content/identify/*.ts'], rules: { 'no-control-regex': 'off' } },
  {
    files: ['**/*.cjs', 'test/package/commonjs/*.js'],
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  { files: ['test/package/commonjs/*.js'], languageOptions: { globals: globals.jest } },
  forbid(['functions/**'], folders(...OUTSIDE_LIB), sdk, tableKeys),
  forbid(['lib/api/**'], above('api'), sdk, tableKeys, catalog),
  forbid(['lib/features/**'], above('features'), sdk, tableKeys),
  forbid(['lib/content/**'], above('content'), sdk, storesAndPolicies),
  forbid(['lib/platform/**'], above('platform'), tableKeys, buckets),
  forbid(['lib/platform/catalog/**'], above('platform'), buckets),
  forbid(['lib/platform/storage/**'], above('platform'), tableKeys),
  forbid(['lib/rules/**'], above('rules'), sdk, inputAndOutput),
  forbid(['lib/contract/**'], above('contract'), sdk, inputAndOutput),
  forbid(['infra/**'], folders('client', 'cli', 'web', 'bench')),
  forbid(['client/**'], folders('functions', 'infra', 'cli', 'web', 'bench'), onlyTypes, portable),
  forbid(['cli/**'], folders('functions', 'web', 'bench')),
  forbid(['web/**'], folders('functions', 'infra', 'cli', 'lib', 'bench'), portable),
);
