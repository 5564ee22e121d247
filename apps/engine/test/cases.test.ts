// Holds the engine to the records in cases/, which case-files.js describes.
import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';
import { allCases, FORMAT, PRELUDE, recordOfError, recordOfOutput, recordTables } from './case-files.js';

const isHeader = (line) => line.startsWith('--: ');

async function answer(database, sql) {
  try {
    const text = await (await database.query(sql, { format: FORMAT })).text();
    return { lines: recordOfOutput(sql, text.replace(/\n$/, '')), message: '' };
  } catch (error) {
    if (!error.code) throw error;
    return { lines: recordOfError(error.name, error.code), message: error.message };
  }
}

async function checkStatements(database, statements, differs) {
  for (const sql of PRELUDE) await database.query(sql);
  for (const { sql, record, words } of statements) {
    const { lines, message } = await answer(database, sql);
    const hasOnlyRows = differs && !record.some(isHeader);
    expect.soft(hasOnlyRows ? lines.filter((line) => !isHeader(line)) : lines, `${sql}\n${message}`).toEqual(record);
    if (words) expect.soft(message, sql).toContain(words);
  }
}

test.each(allCases().map((each) => [each.title, each]))('%s', async (_, { statements, differs, tables }) => {
  const directory = differs ? undefined : temporaryFolder();
  const database = await open(directory);
  await checkStatements(database, statements, differs).finally(() => database.close());
  if (!directory) return;
  const clickhouse = openClickHouse(directory);
  expect(await recordTables(clickhouse).finally(clickhouse.close)).toEqual(tables);
});
