import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Forbids `files` to import from the given top-level folders, and anything else that `more` names. */
const imports = (files, folders, ...more) => ({
  files,
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${['test', ...folders].join('|')})/`,
            message: 'Imports run one way: see docs/architecture.md.',
          },
          ...more,
        ],
      },
    ],
  },
});

const ABOVE_LIB = ['functions', 'infra', 'client', 'web', 'bench'];
const tableKeys = {
  regex: 'catalog/keys|^@aws-sdk/client-dynamodb',
  message: "Only lib/catalog knows the table's keys.",
};
const buckets = {
  regex: '^@aws-sdk/(client-s3|s3-|lib-storage)',
  message: 'Only lib/storage talks to S3.',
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
  { ignores: ['dist', '.stowage*', '.serverless'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['{functions,lib,infra,client,cli,web,bench}/**/*.{ts,tsx}'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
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
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  imports(['lib/**'], ABOVE_LIB, tableKeys, buckets),
  imports(['lib/platform/catalog/**'], ABOVE_LIB, buckets),
  imports(['lib/platform/storage/**'], ABOVE_LIB, tableKeys),
  imports(['functions/**'], ['infra', 'client', 'web', 'bench'], tableKeys, buckets),
  imports(['infra/**'], ['client', 'web', 'bench']),
  imports(['client/*.ts'], ['functions', 'infra', 'web', 'bench'], onlyTypes, portable),
  imports(['cli/**'], ['functions', 'web', 'bench']),
  imports(['web/**'], ['functions', 'infra', 'lib', 'bench'], portable),
);
