import { blockFromRows, blockToRows } from '@mt/columns';
import { rowsInRange } from '@mt/marks';
import { checkPart, findMarkRanges, readBlocks, readGranules, writePart } from '@mt/part';
import { memoryDisk } from '@mt/storage';
import { anyBlock, anyFilter, anyPart } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';

test('any block is its rows', () => {
  fc.assert(
    fc.property(anyBlock(), (block) => {
      expect(blockFromRows(block.fields, blockToRows(block))).toEqual(block);
    }),
  );
});

test('any part is sound, and its primary index finds every row of any filter', async () => {
  const cases = anyPart.chain((sample) =>
    fc.tuple(fc.constant(sample), anyFilter(sample.options.primaryKey, blockToRows(sample.block))),
  );
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(cases, async ([{ options, block }, { condition, evaluate }]) => {
      const folder = memoryDisk().root.at('all_1_1_0');
      const part = await writePart(folder, options, block);
      expect(await checkPart(folder, { sortingKey: options.primaryKey })).toEqual([]);

      const ranges = await findMarkRanges(folder, part, options.primaryKey, condition);
      const rows = [];
      for await (const read of readBlocks(folder, { ranges })) rows.push(...blockToRows(read));
      expect(rows.filter(evaluate)).toEqual(blockToRows(block).filter(evaluate));

      const granules = await readGranules(folder, part);
      expect(rows.length).toBe(ranges.reduce((total, range) => total + rowsInRange(granules, range), 0));
      seen.add(part.format).add(rows.length < block.rowCount && rows.some(evaluate) ? 'pruned' : 'other');
    }),
  );
  expect([...seen].sort()).toEqual(['Compact', 'Wide', 'other', 'pruned']);
});
