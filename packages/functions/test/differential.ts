import { ByteReader, MergeTreeError } from '@mt/bytes';
import {
  type Column,
  columnFromValues,
  columnValues,
  compareValues,
  copyValue,
  type DataType,
  dictionaryColumn,
  parseType,
  quotedFormatter,
  readValue,
  repeatValue,
  type Value,
} from '@mt/columns';
import { withArena } from '@mt/kernels';
import { type ClickHouse, openClickHouse } from '@mt/testing';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Bound, bindText } from './evaluate.js';
import { createSample, ROW_COUNT, type Sample } from './sample.js';

export type SampleMaker = (clickHouse: ClickHouse) => Promise<Sample>;

type Encoding = (type: DataType, values: Value[]) => Column;

const asDictionary: Encoding = (type, values) =>
  dictionaryColumn(
    columnFromValues(type, values.toReversed()),
    Uint32Array.from(values, (_, row) => values.length - 1 - row),
  );

/** `f(«a|b», «c|d»)` stands for four expressions. */
function expand(template: string): string[] {
  const choice = /«([^«»]*)»/.exec(template);
  const texts = choice?.[1].split('|').flatMap((option) => expand(template.replace(choice[0], () => option)));
  return [...new Set(texts ?? [template])];
}

/** The last digit of a transcendental function depends on the maths library. */
function show(type: DataType, values: Value[], digits?: number): string[] {
  const format = quotedFormatter(type, 'UTC');
  const shown = values.map((value) =>
    digits && typeof value === 'number' ? value.toPrecision(digits) : format(value),
  );
  return [type.name, ...shown];
}

async function theirs(clickHouse: ClickHouse, text: string, rowCount: number, digits?: number): Promise<string[]> {
  try {
    const reader = new ByteReader(
      await clickHouse.bytes(`SELECT ${text} AS r FROM sample`, 'RowBinaryWithNamesAndTypes'),
    );
    const [, , typeName] = [
      readValue(reader, parseType('UInt8')),
      readValue(reader, parseType('String')),
      readValue(reader, parseType('String')),
    ];
    const type = parseType(Buffer.from(typeName as Uint8Array).toString());
    return show(
      type,
      Array.from({ length: rowCount }, () => (type.name === 'Nullable(Nothing)' ? null : readValue(reader, type))),
      digits,
    );
  } catch (error) {
    return [`error ${error.code}`];
  }
}

function rowCountOf(sample: Sample): number {
  const [{ values }] = sample.values();
  return values.length;
}

function run(bound: Bound, inputs: Sample, encode: Encoding, rowCount: number): Value[] {
  const columns = new Map([...inputs].map(([name, { type, values }]) => [name, encode(type, values)]));
  return withArena((arena) => columnValues(bound.run(columns, rowCount, arena), bound.type).map(copyValue));
}

/** Every claim of monotonicity between two of the sample's values must hold for those between them. */
function falseClaim(bound: Bound, inputs: Sample, results: Value[]): string | undefined {
  const [{ values }] = inputs.values();
  const rows = [...values.keys()]
    .slice(0, ROW_COUNT)
    .sort((left, right) => compareValues(values[left], values[right]))
    .filter((row, rank, sorted) => rank === 0 || compareValues(values[row], values[sorted[rank - 1]]) !== 0);
  for (let first = 0; first < rows.length; first++) {
    for (let last = first + 1; last < rows.length; last++) {
      const claim =
        bound.root.monotonicity(undefined, undefined) ??
        bound.root.monotonicity(values[rows[first]], values[rows[last]]);
      for (let rank = first; claim && rank < last; rank++) {
        const rise = compareValues(results[rows[rank + 1]], results[rows[rank]]) * (claim.increasing ? 1 : -1);
        if (rise < Number(claim.strict)) return `is not monotonic from ${values[rows[first]]} to ${values[rows[last]]}`;
      }
    }
  }
  return undefined;
}

function inputsOf(sample: Sample, text: string): Sample {
  return new Map([...sample].filter(([name]) => new RegExp(`(?<!['\\w])${name}(?!['\\w(])`).test(text)));
}

function describeRow(inputs: Sample, row: number): string {
  return [...inputs].map(([name, { type, values }]) => `${name} = ${show(type, [values[row]])[1]}`).join(' and ');
}

/** The result, which must not depend on how the columns are encoded. */
function ours(sample: Sample, text: string, digits?: number): string[] {
  const inputs = inputsOf(sample, text);
  try {
    const bound = bindText(text, new Map([...inputs].map(([name, { type }]) => [name, type])));
    const rowCount = rowCountOf(sample);
    const results = run(bound, inputs, columnFromValues, rowCount);
    const shown = show(bound.type, results, digits);
    expect(show(bound.type, run(bound, inputs, asDictionary, rowCount), digits), text).toEqual(shown);
    for (const row of [1, 2, 3]) {
      const [single] = run(bound, inputs, (type, values) => repeatValue(type, 2, values[row]), 2);
      expect(show(bound.type, [single], digits)[1], text).toEqual(shown[row + 1]);
    }
    const isOneCall = text.split('(').length <= 2 && inputs.size === 1;
    if (isOneCall && bound.root?.monotonicity) expect(falseClaim(bound, inputs, results), text).toBeUndefined();
    return shown;
  } catch (error) {
    return [error instanceof MergeTreeError ? `error ${error.code}` : String(error)];
  }
}

/** Makes a test of each group of expressions, which must give ClickHouse's types and values, or its error codes. */
export function compareWithClickHouse(
  groups: Record<string, string[]>,
  digits?: number,
  makeSample: SampleMaker = createSample,
): void {
  let clickHouse: ClickHouse;
  let sample: Sample;
  beforeAll(async () => {
    clickHouse = openClickHouse();
    await clickHouse.text('SET use_variant_as_common_type = 0, compile_expressions = 0');
    sample = await makeSample(clickHouse);
  });
  afterAll(() => clickHouse.close());
  test.each(Object.entries(groups))('%s', async (_, templates) => {
    const differences: string[] = [];
    for (const text of templates.flatMap(expand)) {
      const expected = await theirs(clickHouse, text, rowCountOf(sample), digits);
      const actual = ours(sample, text, digits);
      const index = expected.findIndex((item, place) => item !== actual[place]);
      if (index >= 0)
        differences.push(
          `${text}, ${index === 0 ? 'type' : describeRow(inputsOf(sample, text), index - 1)}: ${actual[index]}, not ${expected[index]}`,
        );
    }
    expect(differences.length, differences.join('\n')).toBe(0);
  });
}
