// Each file in cases/ is a script that runs on this engine and on real ClickHouse. Every statement must give the same
// names, types and rows, or the same error code. Then ClickHouse opens what we wrote, and must find the same tables.
import { readdirSync, readFileSync } from 'node:fs';
import { open } from '@mt/engine';
import { splitStatements } from '@mt/sql';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';

const folder = new URL('cases/', import.meta.url);
const FORMAT = 'TabSeparatedWithNamesAndTypes';
const PRELUDE = ['CREATE DATABASE test', 'USE test'];

function errorText(error) {
  if (!error.code) throw error;
  return `error ${error.code}`;
}

async function contentsByClickHouse(clickhouse) {
  const sql =
    "SELECT name FROM system.tables WHERE database = 'test' AND engine LIKE '%MergeTree' AND name NOT LIKE '.%' ORDER BY name";
  const contents = {};
  for (const table of (await clickhouse.text(sql, 'TabSeparatedRaw')).split('\n').filter(Boolean)) {
    const rows = (await clickhouse.text(`SELECT * FROM test.\`${table}\``, FORMAT)).split('\n').sort();
    contents[table] = {
      rows,
      check: await clickhouse.text(`CHECK TABLE test.\`${table}\` SETTINGS check_query_single_value_result = 1`),
    };
  }
  return contents;
}

async function withClickHouse(directory, work) {
  const clickhouse = openClickHouse(directory);
  try {
    return await work(clickhouse);
  } finally {
    clickhouse.close();
  }
}

test.each(readdirSync(folder))('%s', async (name) => {
  const statements = [...PRELUDE, ...splitStatements(readFileSync(new URL(name, folder), 'utf8'))];
  const expected = [];
  const expectedContents = await withClickHouse(temporaryFolder(), async (clickhouse) => {
    for (const sql of statements) expected.push(await clickhouse.text(sql, FORMAT).catch(errorText));
    return contentsByClickHouse(clickhouse);
  });

  const directory = temporaryFolder();
  const database = await open(directory);
  for (const [index, sql] of statements.entries()) {
    let message = '';
    const found = await database
      .query(sql, { format: FORMAT })
      .then(async (result) => (await result.text()).replace(/\n$/, ''))
      .catch((error) => {
        message = error.message;
        return errorText(error);
      });
    expect.soft(found, `${sql}\n${message}`).toBe(expected[index]);
  }
  await database.close();
  expect(await withClickHouse(directory, contentsByClickHouse)).toEqual(expectedContents);
});
