import fc from 'fast-check';
import { afterAll } from 'vitest';
import { guardAllocations } from '../packages/kernels/dist/guards.js';
import { removeTemporaryFolders } from '../packages/testing/dist/workspace/clickhouse.js';

// A fixed seed keeps runs repeatable; `npm run properties` sets these variables to search further.
fc.configureGlobal({ seed: Number(process.env.MT_SEED ?? 1), numRuns: Number(process.env.MT_RUNS ?? 100) });

guardAllocations();

afterAll(removeTemporaryFolders);
