// Holds real ClickHouse to the records in cases/, which case-files.js describes.
import { openClickHouse } from '@mt/testing';
import { afterAll, expect, test } from 'vitest';
import { allCases, formatCase, recordCase } from './case-files.js';

// While one session stays open, each case's own needs no new start of ClickHouse.
const first = openClickHouse();
afterAll(() => first.close());

test.each(allCases().map((each) => [each.title, each]))('%s', async (_, recorded) => {
  const clickhouse = openClickHouse(first.directory);
  const found = await recordCase(clickhouse, recorded).finally(clickhouse.close);
  expect(formatCase(found)).toBe(formatCase(recorded));
});
