// The program that `isolated` starts.

import { writeInputFiles } from './compare/shop-tables.js';
import { prepareStart } from './compare/start.js';
import { runSuite } from './compare/suite.js';
import * as growth from './growth/steps.js';
import { measureJsonColumn } from './json/steps.js';
import { timeCalls } from './sweep/time-calls.js';
import { measureTextIndex } from './text/steps.js';
import { measureVectorIndex } from './vectors/steps.js';

export const jobs = {
  writeInputFiles,
  runSuite,
  prepareStart,
  timeCalls,
  measureJsonColumn,
  measureTextIndex,
  measureVectorIndex,
  ...growth,
};

const { name, args } = JSON.parse(process.argv[2]) as { name: keyof typeof jobs; args: unknown[] };
const value: unknown = await Reflect.apply(jobs[name], undefined, args);
process.send?.({ value }, () => process.disconnect());
