// Rewrites the records in test/cases from ClickHouse's answers.
//   node record-cases.js [FILE…]   Each FILE is a name in that folder. By default, all of them.
import { readdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { openClickHouse, removeTemporaryFolders } from '../../../packages/testing/dist/workspace/clickhouse.js';
import { CASES_FOLDER, formatCase, readCases, recordCase } from '../test/case-files.js';

process.env.TZ = 'UTC';
// Otherwise ClickHouse asks a cloud metadata service for S3 keys.
process.env.AWS_EC2_METADATA_DISABLED = 'true';

const given = process.argv.slice(2).map((path) => basename(path));
for (const file of given.length > 0 ? given : readdirSync(CASES_FOLDER)) {
  const texts = [];
  for (const each of readCases(file)) {
    const clickhouse = openClickHouse();
    texts.push(formatCase(await recordCase(clickhouse, each).finally(clickhouse.close)));
  }
  writeFileSync(new URL(file, CASES_FOLDER), texts.join('\n'));
}
removeTemporaryFolders();
