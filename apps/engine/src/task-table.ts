import type { TaskTable } from '@mt/bytes/internal';

/** Where a worker finds each package's tasks. The specifiers are spelled out, so that a bundler follows them. */
export const TASK_TABLE: TaskTable = {
  '@mt/bytes': () => import('@mt/bytes/internal/node-tasks'),
  '@mt/storage': () => import('@mt/storage/internal/tasks'),
  '@mt/table': () => import('@mt/table/internal/tasks'),
  '@mt/formats': () => import('@mt/formats/internal/tasks'),
  '@mt/query': () => import('@mt/query/internal/tasks'),
  '@mt/engine': () => import('./tasks.js'),
};
