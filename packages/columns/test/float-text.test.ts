import { decodeLatin1 } from '@mt/bytes';
import { castColumn, columnValues, fixedColumn, types } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { openClickHouse } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';

const clickhouse = openClickHouse();
afterAll(() => clickhouse.close());

const textsOf = (floats, type) =>
  withArena((arena) => {
    const options = { timeZone: 'UTC', exact: false, lenient: false };
    const texts = castColumn(fixedColumn(floats), type, types.String, arena, options);
    return columnValues(texts, types.String).map((bytes) => decodeLatin1(bytes));
  });

const anyBits = 'reinterpretAsTYPE(cityHash64(number, SEED))';
const powersOfTwo = 'exp2(number - 1100)';
const shortDecimals = 'cityHash64(number, SEED) % 1000 * exp10(number % 60 - 30)';
const ties = '2097152 + number / 4';

test.each(['Float32', 'Float64'])('%s has the text that ClickHouse gives it', async (name) => {
  async function check(seed) {
    for (const expression of [anyBits, powersOfTwo, shortDecimals, ties]) {
      const sql = `SELECT to${name}(${expression.replace('TYPE', name).replace('SEED', seed)}) FROM numbers(2200)`;
      const { buffer } = Uint8Array.from(await clickhouse.bytes(sql, 'RowBinary'));
      const floats = name === 'Float32' ? new Float32Array(buffer) : new Float64Array(buffer);
      expect(textsOf(floats, types[name]).join('\n')).toBe((await clickhouse.text(sql)).trimEnd());
    }
  }
  await fc.assert(fc.asyncProperty(fc.nat(), check), { numRuns: 3 });
});
