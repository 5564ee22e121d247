import { test } from 'vitest';
import { checkFaultAtEveryCall } from './faults.js';
import { SCENARIOS } from './scenarios.js';

const strikes = (_, number, first) => number === first;

test.each(SCENARIOS.map(([setUp, sql]) => [sql, setUp]))('an I/O error at every call of %s', (sql, setUp) =>
  checkFaultAtEveryCall('EIO', strikes, setUp, sql),
);
