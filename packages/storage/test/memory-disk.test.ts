import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { readWholeFile, writeWholeFile } from '@mt/bytes';
import { memoryDisk } from '@mt/storage';
import { expect, test } from 'vitest';

test('a full disk says so, and gives back every byte that is removed', async () => {
  const { root, space } = memoryDisk({ capacityBytes: 1 << 20 });
  const before = await space();
  for (let round = 0; round < 3; round++) {
    await root.makeFolder('part');
    await writeWholeFile(root, 'part/fits', new Uint8Array(400_000), { sync: true });
    const tooMuch = writeWholeFile(root, 'part/more', new Uint8Array(700_000), { sync: true });
    await expect(tooMuch).rejects.toMatchObject({ name: 'NOT_ENOUGH_SPACE' });
    await root.remove('part');
    expect(await space()).toEqual(before);
  }
});

const CHURN = `
  const { workerData: { recipe, id } } = require('node:worker_threads');
  import(recipe.module).then(async (module) => {
    const folder = module[recipe.exportName](recipe.options);
    for (let round = 0; round < 2000; round++) {
      const file = await folder.create('tmp_' + id);
      file.write(new Uint8Array(round * 20).fill(id));
      await file.finish({ sync: true });
      await folder.rename('tmp_' + id, id + '_' + (round % 10));
    }
  });`;

test('threads write side by side', async () => {
  const { root } = memoryDisk();
  const start = (id) => new Worker(CHURN, { eval: true, execArgv: [], workerData: { recipe: root.portable, id } });
  await Promise.all([1, 2, 3].map((id) => once(start(id), 'exit')));
  const entries = await root.list();
  expect(entries).toHaveLength(30);
  for (const { name } of entries) {
    const [id, round] = name.split('_').map(Number);
    expect(Buffer.compare(await readWholeFile(root, name), Buffer.alloc((1990 + round) * 20, id))).toBe(0);
  }
});
