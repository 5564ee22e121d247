// Parts that ClickHouse wrote, and ours in its place.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { toHex } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import { decompress } from '@mt/codec';
import { type Column, concatColumns, copyColumn, encodeRows } from '@mt/columns';
import { Arena, withArena } from '@mt/kernels';
import { openClickHouse } from '@mt/testing';
import { afterAll, expect } from 'vitest';
import { findColumn, openPart, PartReader } from '../src/index.js';

export const clickhouse = openClickHouse();
afterAll(() => clickhouse.close());

export async function run(...statements: string[]) {
  for (const sql of statements) await clickhouse.text(sql);
}

/** Makes the table `t` anew, with one part, and opens that. */
export async function theirPart(definition: string, select: string) {
  await run('DROP TABLE IF EXISTS t SYNC', `CREATE TABLE t ${definition}`, `INSERT INTO t ${select}`);
  return activePart();
}

export async function activePart() {
  const path = await clickhouse.text("SELECT path FROM system.parts WHERE table = 't' AND active");
  const folder = localFolder(path);
  return { path, folder, part: await openPart(folder) };
}

/** Where to write a part that `replaceWithDetached` will attach. */
export function detachedPath(theirPath: string) {
  return join(theirPath, '../detached', theirPath.split('/').at(-2));
}

export async function replaceWithDetached(path: string) {
  await run('TRUNCATE TABLE t', `ALTER TABLE t ATTACH PART '${path.split('/').at(-1)}'`);
  expect(await clickhouse.text('CHECK TABLE t SETTINGS check_query_single_value_result = 1')).toBe('1');
}

export async function theirRows(names: string[], rest = '') {
  const list = names.map((name) => `\`${name}\``).join(', ');
  return Buffer.from(
    await clickhouse.bytes(`SELECT ${list} FROM t ${rest} SETTINGS max_threads = 1`, 'RowBinary'),
  ).toString('hex');
}

export function rowsOf(part, names: string[], columns: Column[]) {
  const types = names.map((name) => findColumn(part.fields, name).type);
  return withArena((arena) => Buffer.from(encodeRows(columns, types, columns[0].length, arena).bytes).toString('hex'));
}

/** Reads `step` granules at a time, from the last run to the first if `backwards`. */
export async function readColumns(folder, part, names: string[], step = Infinity, backwards = false) {
  const reader = await PartReader.open(folder, part);
  const arena = new Arena();
  const { count } = reader.granules;
  const begins = [];
  for (let begin = 0; begin < count; begin += step) begins.push(begin);
  const runs = new Map();
  for (const begin of backwards ? begins.toReversed() : begins) {
    runs.set(begin, await reader.read(names, { begin, end: Math.min(count, begin + step) }, arena));
  }
  const columns = names.map((_, index) =>
    copyColumn(
      concatColumns(
        begins.map((begin) => runs.get(begin)[index]),
        arena,
      ),
    ),
  );
  await reader.close();
  arena.release();
  return columns;
}

/** Reading whole, in runs and by seeks all give ClickHouse's rows. */
export async function expectToRead(folder, part, names: string[] = part.fields.map(({ name }) => name)) {
  for (const name of names) {
    const expected = await theirRows([name]);
    for (const [step, backwards] of [[Infinity], [2], [1, true]] as const) {
      const found = rowsOf(part, [name], await readColumns(folder, part, [name], step, backwards));
      expect(found === expected, `${name}, ${step} granules at a time`).toBe(true);
    }
  }
}

/** The decoded content of each file, but for those whose bytes depend on how well the others compressed. */
export async function contentsOf(path: string) {
  const contents = {};
  for (const name of readdirSync(path)) {
    const bytes = readFileSync(join(path, name));
    if (name === 'checksums.txt' || /mrk\d?$/.test(name)) contents[name] = 'present';
    else if (/\.(txt|json)$/.test(name)) contents[name] = bytes.toString();
    else contents[name] = toHex(!/^(primary.idx|partition|minmax)/.test(name) ? await decompress(bytes) : bytes);
  }
  return contents;
}
