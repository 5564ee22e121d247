import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: {
    // An alias and not a dependency, because turbo refuses even a development cycle.
    alias: { '@mt/testing': fileURLToPath(new URL('packages/testing/dist/internal.js', import.meta.url)) },
  },
  test: {
    include: ['{packages,apps}/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    setupFiles: ['test/setup.ts'],
    // Otherwise ClickHouse asks a cloud metadata service for S3 keys.
    env: { TZ: 'UTC', AWS_EC2_METADATA_DISABLED: 'true' },
    // By default one core is left idle, which on two doubles the time.
    maxWorkers: '100%',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // Built packages load as they do for users, so that a thread has one heap and workers find their modules.
    server: { deps: { external: [/\/dist\//] } },
  },
});
