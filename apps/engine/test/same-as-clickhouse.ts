// For properties that compute expressions over generated rows, here and in ClickHouse.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { afterAll, expect } from 'vitest';

const latin1 = (bytes) => Buffer.from(bytes).toString('latin1');

export async function bothEngines() {
  const clickhouse = openClickHouse();
  const db = await open(temporaryFolder(), { threads: 0 });
  const path = join(temporaryFolder(), 'rows');
  afterAll(async () => {
    clickhouse.close();
    await db.close();
  });
  return {
    db,
    clickhouse,
    /** `bytes` are the rows, in `format`. A failure names the first row and expression that differ. */
    async expectSame(expressions, bytes, format, structure) {
      writeFileSync(path, bytes);
      const sql = `SELECT ${expressions.join(', ')}, * FROM file('${path}', ${format}, $$${structure}$$)
        SETTINGS max_threads = 1, allow_suspicious_low_cardinality_types = 1`;
      const expected = latin1(await clickhouse.bytes(sql, 'TSV')).split('\n');
      const found = latin1(await (await db.query(sql)).bytes()).split('\n');
      const row = expected.findIndex((line, index) => line !== found[index]);
      if (row < 0) return;
      const cells = [found[row] ?? '', expected[row]].map((line) => line.split('\t'));
      const place = cells[1].findIndex((cell, index) => cell !== cells[0][index]);
      expect(cells[0][place], `${expressions[place]} of ${cells[1].slice(expressions.length)}`).toBe(cells[1][place]);
    },
  };
}
