import { removeTemporaryFolders } from '@mt/testing';
import fc from 'fast-check';
import { afterAll } from 'vitest';

// A fixed seed keeps runs repeatable; MT_SEED and MT_RUNS search further.
fc.configureGlobal({ seed: Number(process.env.MT_SEED ?? 1), numRuns: Number(process.env.MT_RUNS ?? 100) });

afterAll(removeTemporaryFolders);
