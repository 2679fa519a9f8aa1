const project = (name) => ({
  displayName: name,
  testMatch: [`<rootDir>/test/${name}/**/*.test.ts`],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2022' } }] },
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  modulePathIgnorePatterns: ['<rootDir>/.stowage', '<rootDir>/client/dist'],
  setupFiles: ['<rootDir>/test/support/isolate.ts'],
  ...(name === 'e2e' && { globalSetup: '<rootDir>/test/support/forget-calls.js' }),
});

export default {
  projects: ['unit', 'e2e', 'long', 'faults', 'browser', 'deployment', 'package'].map(project),
  // A generous ceiling for a hang. No test measures time.
  testTimeout: 180_000,
  // One more than two cores, since many tests wait for a timer of the stack's.
  maxWorkers: 3,
};
