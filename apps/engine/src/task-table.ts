import type { TaskTable } from '@mt/bytes/internal';
import * as bytes from '@mt/bytes/internal/node-tasks';
import * as database from '@mt/database/internal/tasks';
import * as engines from '@mt/engines/internal/tasks';
import * as formats from '@mt/formats/internal/tasks';
import * as query from '@mt/query/internal/tasks';
import * as storage from '@mt/storage/internal/tasks';
import * as table from '@mt/table/internal/tasks';

/** Where a worker finds each package's tasks. They are imported by name, so that a bundler follows them. */
export const TASK_TABLE: TaskTable = {
  '@mt/bytes': async () => bytes,
  '@mt/storage': async () => storage,
  '@mt/table': async () => table,
  '@mt/formats': async () => formats,
  '@mt/query': async () => query,
  '@mt/database': async () => database,
  '@mt/engines': async () => engines,
};
