// Adds a directory to those that test/stored.test.ts opens: node test/stored/write.js VERSION, after `npm run build`.
// The engine writes VERSION.tar.gz. The answers in VERSION.jsonl are ClickHouse's, after the same history.
// In place of a version, it takes the name of a directory of one of the other files of statements.

import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '../../apps/engine/dist/index.js';
import { openClickHouse, removeTemporaryFolders, temporaryFolder } from '../../packages/testing/dist/internal.js';
import { ROOT } from '../../scripts/packages.js';
import { ACCESS_DIRECTORIES } from './access-statements.js';
import { AGGREGATE_DIRECTORIES } from './aggregate-statements.js';
import { BACKUP_DIRECTORIES } from './backup-statements.js';
import * as general from './statements.js';
import { TEXT_DIRECTORIES } from './text-statements.js';
import { TYPE_DIRECTORIES } from './type-statements.js';
import { VECTOR_DIRECTORIES } from './vector-statements.js';

const [version] = process.argv.slice(2);
if (!version) throw new Error('Name the version that the coming release will have, such as 0.2.0');
const { HISTORY, HISTORY_FOR_CLICKHOUSE, QUESTIONS } =
  ACCESS_DIRECTORIES[version] ??
  AGGREGATE_DIRECTORIES[version] ??
  BACKUP_DIRECTORIES[version] ??
  TEXT_DIRECTORIES[version] ??
  VECTOR_DIRECTORIES[version] ??
  TYPE_DIRECTORIES[version] ??
  general;
const [archive, answers, config] = [`${version}.tar.gz`, `${version}.jsonl`, 'config.xml'].map((name) =>
  join(ROOT, 'test/stored', name),
);

async function askClickHouse() {
  const flags = [`--config-file=${config}`];
  const writer = openClickHouse(temporaryFolder(), flags);
  for (const sql of HISTORY_FOR_CLICKHOUSE) await writer.text(sql);
  writer.close();
  const reader = openClickHouse(writer.directory, flags);
  const lines = [];
  for (const sql of QUESTIONS) lines.push(`${JSON.stringify({ sql, output: await reader.text(sql) })}\n`);
  reader.close();
  return lines.join('');
}

async function writeArchive() {
  const directory = temporaryFolder();
  const database = await open(directory, { config, timeZone: 'UTC' });
  for (const sql of HISTORY) await database.query(sql);
  await database.close();
  execFileSync('tar', [
    '-czf',
    archive,
    '--sort=name',
    '--owner=0',
    '--group=0',
    '--numeric-owner',
    '-C',
    directory,
    '.',
  ]);
}

if (existsSync(archive)) throw new Error(`${archive} exists, and a stored directory is never written again`);
Object.assign(process.env, { TZ: 'UTC', AWS_EC2_METADATA_DISABLED: 'true' });
try {
  writeFileSync(answers, await askClickHouse());
  await writeArchive();
} finally {
  removeTemporaryFolders();
}
