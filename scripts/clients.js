// Finds the clients of ClickHouse with which the tests drive the server.
//
//   node scripts/clients.js   Fails unless all are there.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const onPath = (name) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .filter((path) => existsSync(path));

function pythonWith(module) {
  const test = `import importlib.util, sys; sys.exit(not importlib.util.find_spec('${module}'))`;
  return onPath('python3').findLast((python) => spawnSync(python, ['-c', test]).status === 0);
}

/** The program that runs each, or `undefined`. */
export function findClients() {
  return {
    'clickhouse-client': onPath('clickhouse-client')[0],
    'clickhouse-driver': pythonWith('clickhouse_driver'),
    'clickhouse-connect': pythonWith('clickhouse_connect'),
  };
}

export const missingClients = () => Object.entries(findClients()).flatMap(([name, program]) => (program ? [] : name));

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const missing = missingClients();
  if (missing.length > 0) throw new Error(`These clients are missing: ${missing.join(', ')}`);
}
