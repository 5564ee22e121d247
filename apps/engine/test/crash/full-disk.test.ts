import { test } from 'vitest';
import { checkFaultAtEveryCall } from './faults.js';
import { SCENARIOS } from './scenarios.js';

/** A full disk stays so, though it can still rename, remove and sync folders. */
const strikes = ({ kind }, number, first) =>
  number === first || (number > first && !['rename', 'remove', 'syncFolder'].includes(kind));

test.each(SCENARIOS.map(([setUp, sql]) => [sql, setUp]))('a full disk at every call of %s', (sql, setUp) =>
  checkFaultAtEveryCall('ENOSPC', strikes, setUp, sql),
);
