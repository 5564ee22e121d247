// Stored data keeps opening, whole. Every later version must pass this with the archives and answers unchanged.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';
import { open } from '../apps/engine/dist/index.js';
import { ROOT } from '../scripts/packages.js';

const folder = join(ROOT, 'test/stored');
const versions = readdirSync(folder).flatMap((name) => name.match(/^.+(?=\.tar\.gz$)/) ?? []);

const config = join(folder, 'config.xml');

function unpack(version) {
  const copy = temporaryFolder();
  execFileSync('tar', ['-xzf', join(folder, `${version}.tar.gz`), '-C', copy]);
  return copy;
}

test('the first version is among those stored', () => {
  expect(versions).toContain('0.1.0');
});

test.each(versions)('a directory that %s wrote is read, checked, written to and merged', async (version) => {
  const lines = readFileSync(join(folder, `${version}.jsonl`), 'utf8')
    .trimEnd()
    .split('\n');
  const db = await open(unpack(version), { config, timeZone: 'UTC' });
  try {
    for (const { sql, output } of lines.map((line) => JSON.parse(line)))
      expect.soft((await (await db.query(sql)).text()).replace(/\n$/, ''), sql).toBe(output);
  } finally {
    await db.close();
  }
});

test.each(versions.filter((version) => version !== '0.1.0'))(
  'a directory that %s wrote keeps its time zone',
  async (version) => {
    const db = await open(unpack(version), { config, timeZone: 'Asia/Tokyo' });
    try {
      expect(await (await db.query('SELECT serverTimezone(), timezone()')).text()).toBe('UTC\tAsia/Tokyo\n');
    } finally {
      await db.close();
    }
  },
);

test.each([
  ['ann', 'open sesame', 'first\n'],
  ['bob', 'bob', 'second\n'],
])('the stored user %s keeps a password, grants, a row policy and a profile', async (user, password, visible) => {
  const db = await open(unpack('access'), { config });
  try {
    await expect(db.login({ user, password: 'wrong' })).rejects.toThrow(/Authentication failed/);
    const session = await db.login({ user, password });
    expect(await (await session.query('SELECT body FROM notes')).text()).toBe(visible);
    await expect(session.query('SELECT secret FROM notes')).rejects.toThrow(/privileges/);
    await expect(session.query('SET max_result_rows = 5000')).rejects.toThrow(/max_result_rows/);
  } finally {
    await db.close();
  }
});

test('a stored backup keeps the rows of a Join table, which ClickHouse would not', async () => {
  await using db = await open(unpack('backups-and-views'), { config });
  await db.query("RESTORE TABLE d.joined AS d.again FROM Disk('default', 'backups/later')");
  expect(await (await db.query('SELECT * FROM d.again')).text()).toBe('4\tfour\n');
});
