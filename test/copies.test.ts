// A program that imports a package beside the engine has two copies of it: its own, and the one in the engine's bundle.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { temporaryFolder } from '@mt/testing';
import { describe, expect, test } from 'vitest';
import * as engine from '../apps/engine/dist/index.js';
import * as bytes from '../packages/bytes/dist/index.js';
import * as internals from '../packages/bytes/dist/internal.js';
import { compress, decompress } from '../packages/codec/dist/index.js';
import * as columns from '../packages/columns/dist/index.js';
import * as kernels from '../packages/kernels/dist/index.js';
import { memoryDisk } from '../packages/storage/dist/index.js';
import { ROOT } from '../scripts/packages.js';

async function anotherCopy(change = () => {}) {
  const folder = join(temporaryFolder(), 'node_modules/@mt');
  const names = ['bytes', 'kernels', 'columns'];
  for (const name of names)
    for (const path of ['dist', 'package.json'])
      cpSync(join(ROOT, 'packages', name, path), join(folder, name, path), { recursive: true });
  change(folder);
  const load = (path) => import(pathToFileURL(join(folder, path)).href);
  return {
    bytes: { ...(await load('bytes/dist/index.js')), ...(await load('bytes/dist/internal.js')) },
    kernels: await load('kernels/dist/index.js'),
    columns: await load('columns/dist/index.js'),
  };
}

const textOf = async (db, sql) => (await (await db.query(sql)).text()).trim();

describe('beside the engine', () => {
  test('errors are recognised both ways, and subclasses stay apart', async () => {
    expect(engine.MergeTreeError).not.toBe(bytes.MergeTreeError);
    const damage = { file: 'a.bin', what: 'size', expected: '1', found: '2' };
    for (const [maker, asker] of [
      [engine, bytes],
      [bytes, engine],
    ]) {
      class Own extends asker.MergeTreeError {}
      const classesOf = (error) =>
        [asker.MergeTreeError, asker.CorruptDataError, Own].map((each) => error instanceof each);
      expect(classesOf(new maker.MergeTreeError('BAD_ARGUMENTS', 'no'))).toEqual([true, false, false]);
      expect(classesOf(new maker.CorruptDataError(damage))).toEqual([true, true, false]);
      expect(classesOf(new Own('BAD_ARGUMENTS', 'no'))).toEqual([true, false, true]);
      for (const other of [new Error('no'), null, 'no']) expect(classesOf(other)).toEqual([false, false, false]);
    }
  });

  test("a table engine gives blocks that lie in the program's own arena, and its errors keep their codes", async () => {
    const arena = new kernels.Arena();
    const fields = [{ name: 'k', type: columns.types.UInt32 }];
    const block = { fields, rowCount: 4, columns: [columns.fixedColumn(arena.copy(Uint32Array.of(4, 1, 3, 2)))] };
    const fail = () => {
      throw new bytes.MergeTreeError('ACCESS_DENIED', 'Keep out');
    };
    const engines = [
      { name: 'Four', open: () => ({ read: () => [block] }) },
      { name: 'Shut', open: () => ({ read: fail }) },
    ];
    const db = await engine.open(undefined, { engines });
    await db.query('CREATE TABLE four (k UInt32) ENGINE = Four');
    await db.query('CREATE TABLE shut (k UInt32) ENGINE = Shut');
    expect(await textOf(db, 'SELECT k * 2 FROM four WHERE k > 1 ORDER BY k')).toBe('4\n6\n8');
    await expect(textOf(db, 'SELECT * FROM shut')).rejects.toMatchObject({ name: 'ACCESS_DENIED' });
    await db.close();
    arena.release();
  });

  test("the program's disk is read on worker threads, and ZSTD serves both", async () => {
    const db = await engine.open(undefined, { disks: [memoryDisk({ name: 'own' })] });
    await db.query("CREATE TABLE t (k UInt64 CODEC(ZSTD)) ENGINE = MergeTree ORDER BY k SETTINGS disk = 'own'");
    await db.query('INSERT INTO t SELECT number FROM numbers(2000000)');
    const source = Uint8Array.from({ length: 100_000 }, (_, index) => index % 251);
    const [sum, restored] = await Promise.all([
      textOf(db, 'SELECT sum(k) FROM t SETTINGS max_threads = 2'),
      compress(source, 'ZSTD').then(decompress),
    ]);
    expect(sum).toBe('1999999000000');
    expect(bytes.compareBytes(restored, source)).toBe(0);
    await db.close();
  });
});

describe('a second copy', async () => {
  const other = await anotherCopy();
  const { withBudget, claimGivenAway } = { ...bytes, ...internals };

  test("runs its kernels on the first one's arena", () => {
    const { UInt32 } = other.columns.types;
    kernels.withArena((arena) => {
      expect(arena).not.toBeInstanceOf(other.kernels.Arena);
      const column = columns.fixedColumn(arena.copy(Uint32Array.of(30, 10, 20)));
      const order = other.columns.sortRows([{ column, type: UInt32 }], 3, arena);
      expect(columns.columnValues(other.columns.takeRows(column, order, arena), UInt32)).toEqual([10, 20, 30]);
    });
  });

  test("works under the first one's budget", () => {
    const refuse = (what) => () => {
      throw new Error(what);
    };
    const budget = { admit: refuse('too large'), poll: refuse('cancelled') };
    expect(() => withBudget(budget, () => other.bytes.spend(1e6))).toThrow('cancelled');
    expect(() => withBudget(budget, () => other.kernels.withArena((arena) => arena.allocate(1e7)))).toThrow(
      'too large',
    );
  });

  test("gives buffers away to the first one's executor", () => {
    expect(claimGivenAway(other.bytes.giveAway(new Uint8Array(1)).buffer)).toBe(true);
  });
});

test('a copy with other kernels is refused before it reads the heap', async () => {
  const other = await anotherCopy((folder) => {
    const path = join(folder, 'kernels/dist/generated/module.js');
    writeFileSync(path, readFileSync(path, 'utf8').replace('AGFzbQ', 'AGFzbQAAAA'));
  });
  kernels.withArena((arena) => {
    const column = columns.fixedColumn(arena.copy(Uint32Array.of(30, 10, 20)));
    const take = () => other.columns.takeRows(column, arena.copy(Uint32Array.of(2, 0)), arena);
    expect(take).toThrow('two versions of @mt/kernels');
  });
});
