import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';

test('a mutation keeps the types within its parameters, though it was only to be scheduled', async () => {
  const directory = temporaryFolder();
  const params = { j: { at: new Date(5), day: '2020-01-01' }, d: 5, v: '9' };
  const first = await open(directory);
  await first.query('CREATE TABLE t (j JSON, d Dynamic, v Variant(Int64, String)) ORDER BY tuple()');
  await first.insert('t', { d: 'old' });
  await first.query('SYSTEM STOP MERGES t');
  await first.query('ALTER TABLE t UPDATE j = {j:JSON}, d = {d:Dynamic}, v = {v:Variant(Int64, String)} WHERE 1', {
    params,
    settings: { mutations_sync: 0 },
  });
  await first.close();

  const second = await open(directory);
  await second.query('ALTER TABLE t DELETE WHERE 0');
  expect(await (await second.query('SELECT * FROM t')).rows()).toEqual([params]);
  await second.close();
});

test('parameters that read the same are not taken for one', async () => {
  const database = await open();
  const params = { a: { at: new Date(0) }, b: { at: '1970-01-01 00:00:00.000' } };
  const result = await database.query('SELECT [{a:JSON}, {b:JSON}] AS both', { params });
  expect(await result.rows()).toEqual([{ both: [params.a, params.b] }]);
  await database.close();
});

test('a join of a path with an integer or a String has keys', async () => {
  const database = await open();
  await database.query('CREATE TABLE t (id UInt32, name String, j JSON) ORDER BY id');
  await database.insert('t', [
    { id: 1, name: 'a', j: { id: 2, name: 'b' } },
    { id: 2, name: 'b', j: { id: 1.5, name: 'b' } },
  ]);
  for (const [from, count] of [
    ['t AS a JOIN t AS b ON a.j.id = b.id', '1\n'],
    ['t AS a, t AS b WHERE a.name = b.j.name', '2\n'],
  ]) {
    expect(await (await database.query(`EXPLAIN SELECT count() FROM ${from}`)).text()).toMatch(/Join .* on .+ = /);
    expect(await (await database.query(`SELECT count() FROM ${from}`)).text()).toBe(count);
  }
  await database.close();
});
