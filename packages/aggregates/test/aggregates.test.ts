import { ByteReader, decodeLatin1, toHex } from '@mt/bytes';
import {
  columnFromValues,
  columnValues,
  parseType,
  quotedFormatter,
  readValue,
  sequence,
  sliceColumn,
  types,
} from '@mt/columns';
import { withArena } from '@mt/kernels';
import { openClickHouse } from '@mt/testing';
import { afterAll, describe, expect, test } from 'vitest';
import { aggregates } from '../src/index.js';
import { skipState } from '../src/internal.js';

const clickhouse = openClickHouse();
afterAll(() => clickhouse.close());

const HASH = 'cityHash64(number)';
const ARGUMENTS = {
  small: `toInt8(${HASH})`,
  large: HASH,
  medium: `bitShiftRight(${HASH}, 16)`,
  float: `if(number % 50 = 7, nan, (${HASH} % 1000) / 8)`,
  single: `toFloat32(${HASH} % 1000)`,
  decimal: `toDecimal64(toInt32(${HASH}), 3)`,
  wide: `bitShiftLeft(toInt128(toInt32(${HASH})), 50)`,
  text: `toString(${HASH} % 300)`,
  fixed: `toFixedString(toString(${HASH} % 300), 3)`,
  day: `toDate(${HASH} % 500)`,
  uuid: `reinterpretAsUUID(MD5(toString(number % 90)))`,
  nullable: `if(number % 3 = 0 OR number % 7 = 1, NULL, toUInt16(${HASH}))`,
  list: `[toUInt8(${HASH} % 5), toUInt8(number % 3 + 5)]`,
  amounts: `[toInt16(${HASH} % 5) - 2, 1]`,
  pair: `(toUInt8(number % 4), toString(${HASH} % 9))`,
  flag: 'number % 4 = 1',
  odd: 'number % 2 = 1',
};

const CALLS = [
  'count()',
  ...['count', 'sum', 'avg', 'min', 'max', 'any', 'anyLast', 'uniq', 'uniqExact', 'groupArray'].flatMap((name) =>
    // ClickHouse's avg wraps where the sum passes 64 bits.
    ['small', name === 'avg' ? 'medium' : 'large', 'single', 'decimal', 'wide', 'nullable'].map(
      (argument) => `${name}(${argument})`,
    ),
  ),
  ...['min', 'max', 'anyLast', 'uniq', 'uniqExact', 'groupArray'].flatMap((name) =>
    ['text', 'fixed', 'day', 'uuid', 'list', 'pair'].map((argument) => `${name}(${argument})`),
  ),
  ...[
    'min(float)',
    'max(float)',
    'argMin(text, large)',
    'argMax(list, wide)',
    'argMax(nullable, large)',
    'uniq(small, text)',
    'uniq(pair, text)',
    'uniqExact(small, text)',
  ],
  ...[
    'quantile(0.3)(small)',
    'quantile(float)',
    'quantiles(0.1, 0.9)(day)',
    'quantileExact(0.95)(large)',
    'quantilesExact(0, 1)(nullable)',
  ],
  ...['sumMap(list, amounts)', 'sumIf(nullable, flag)', 'uniqIf(text, flag)', 'sumArray(list)', 'groupArray(3)(text)'],
  ...[
    'varPop',
    'stddevSamp',
    'sumCount',
    'sumOrNull',
    'avgOrDefault',
    'sumDistinct',
    'groupBitXor',
    'uniqCombined',
  ].flatMap((name) => [`${name}(small)`, `${name}(nullable)`]),
  ...['ExactHigh', 'Timing', 'BFloat16', 'ExactInclusive'].map((method) => `quantile${method}(0.25)(single)`),
  ...[
    'covarPop(small, single)',
    'corr(small, single)',
    'groupBitmap(large)',
    'uniqUpTo(9)(text)',
    'groupArraySorted(3)(text)',
    'groupArrayLast(7)(small)',
  ],
  ...[
    'sumForEach(list)',
    'maxMap(list, amounts)',
    'sumResample(0, 90, 40)(large, small)',
    'sumArgMax(large, small)',
    'anyLastRespectNulls(nullable)',
  ],
  ...[
    'retention(flag, odd)',
    'windowFunnel(2)(day, flag, odd)',
    'groupConcat(text)',
    'quantileExactWeighted(0.3)(small, odd)',
  ],
];

function parseCall(call) {
  const [, name, parameters, args] = /^(\w+)(?:\((.*)\))?\((.*)\)$/.exec(call);
  const list = (text) => (text ? text.split(', ') : []);
  return { name, parameters: list(parameters), args: list(args).map((argument) => ARGUMENTS[argument]) };
}

const callText = ({ name, parameters, args }, suffix = '') =>
  `${name}${suffix}${parameters.length ? `(${parameters})` : ''}(${args})`;

/** The columns that ClickHouse gives for a query, by way of RowBinary. */
async function fetchColumns(sql) {
  const reader = new ByteReader(
    await clickhouse.bytes(`${sql} SETTINGS max_threads = 1`, 'RowBinaryWithNamesAndTypes'),
  );
  const names = Array.from({ length: reader.varint() }, () => reader.string());
  const columnTypes = names.map(() => parseType(decodeLatin1(reader.string())));
  const rows = [];
  while (reader.remaining > 0) rows.push(columnTypes.map((type) => readValue(reader, type, skipState)));
  return columnTypes.map((type, index) => ({
    type,
    column: columnFromValues(
      type,
      rows.map((row) => row[index]),
    ),
  }));
}

const texts = ({ type, column }) => [type.name, ...columnValues(column, type).map(quotedFormatter(type, 'UTC'))];

/** Aggregates in two halves and merges them, as two threads would. Row `n` is in group `n % groupCount`. */
function aggregate(name, parameters, args, rowCount, groupCount) {
  const bound = aggregates.bind(
    name,
    args.map(({ type }) => type),
    parameters,
  );
  return withArena((arena) => {
    const groupingOf = (start, end) => ({
      rowCount: end - start,
      groups:
        groupCount > 1 ? arena.copy(sequence(end - start, arena, start).map((row) => row % groupCount)) : undefined,
      groupCount,
      scratch: arena,
    });
    const total = bound.create(arena);
    for (const [start, end] of [
      [0, rowCount >> 1],
      [rowCount >> 1, rowCount],
    ]) {
      const half = bound.create(arena);
      for (let row = start; row < end; row += 5000) {
        const stop = Math.min(row + 5000, end);
        half.add(
          args.map(({ column }) => sliceColumn(column, row, stop, arena)),
          groupingOf(row, stop),
        );
      }
      total.merge(half.partial(groupCount, arena), groupingOf(0, groupCount));
    }
    const column = bound.finish(total.partial(groupCount, arena), arena);
    return {
      texts: texts({ type: bound.resultType, column }),
      states: name.endsWith('State') && columnValues(column, types.String).map(toHex),
    };
  });
}

describe.each(CALLS)('%s', (text) => {
  const call = parseCall(text);
  const rowCount = 900;
  const argumentsOf = async (count) =>
    (await fetchColumns(`SELECT ${[...call.args, 1]} FROM numbers(${count})`)).slice(0, -1);

  test.each([
    [rowCount, 1],
    [rowCount, 3],
    [0, 1],
  ])("gives ClickHouse's result for %i rows in %i groups", async (count, groupCount) => {
    const grouping = groupCount > 1 ? `GROUP BY toUInt64(number % ${groupCount}) AS key ORDER BY key` : '';
    const [expected] = await fetchColumns(`SELECT ${callText(call)} FROM numbers(${count}) ${grouping}`);
    expect(aggregate(call.name, call.parameters, await argumentsOf(count), count, groupCount).texts).toEqual(
      texts(expected),
    );
  });

  test('trades states with ClickHouse', async () => {
    const source = `FROM numbers(${rowCount})`;
    const [theirs, expected] = await fetchColumns(`SELECT ${callText(call, 'State')}, ${callText(call)} ${source}`);
    expect(aggregate(`${call.name}Merge`, call.parameters, [theirs], 1, 1).texts).toEqual(texts(expected));
    const ours = aggregate(`${call.name}State`, call.parameters, await argumentsOf(rowCount), rowCount, 1);
    expect(ours.texts[0]).toBe(theirs.type.name);
    // Merged with ClickHouse's own state of the same rows, ours must act as a second copy of it.
    const mergedWith = (state) =>
      clickhouse.text(`SELECT ${call.name}Merge${call.parameters.length ? `(${call.parameters})` : ''}(arrayJoin([state, ${state}]))
        FROM (SELECT ${callText(call, 'State')} AS state ${source})`);
    expect(await mergedWith(`CAST(unhex('${ours.states[0]}'), '${theirs.type.name}')`)).toBe(await mergedWith('state'));
  });
});

test('quantile keeps a bounded sample of a large group, and stays close', async () => {
  const args = await fetchColumns('SELECT number FROM numbers(1000000)');
  const bound = aggregates.bind('quantile', [types.UInt64]);
  withArena((arena) => {
    const accumulator = bound.create(arena);
    accumulator.add([args[0].column], { rowCount: 1000000, groups: undefined, groupCount: 1, scratch: arena });
    expect(accumulator.partial(1, arena).elements[1].items.length).toBe(8192);
  });
  expect(Math.abs(Number(aggregate('quantile', ['0.9'], args, 1000000, 1).texts[1]) - 900000)).toBeLessThan(5000);
});

test('a state that would not be the same as in ClickHouse is refused by name', () => {
  expect(() => aggregates.bind('theilsUState', [types.UInt8, types.UInt8])).toThrow('The stored state of theilsU');
});

test.each([1, 2])("uniq gives ClickHouse's estimate once it thins its sample, in %i groups", async (groupCount) => {
  const args = await fetchColumns('SELECT number FROM numbers(600000)');
  const [expected] = await fetchColumns(
    `SELECT uniq(number) FROM numbers(600000) GROUP BY number % ${groupCount} ORDER BY number % ${groupCount}`,
  );
  expect(aggregate('uniq', [], args, 600000, groupCount).texts).toEqual(texts(expected));
});

test.each(['text', 'list', 'pair', 'nullable', 'decimal'])(
  'groupUniqArray of %s trades states with ClickHouse',
  async (name) => {
    const [argument] = await fetchColumns(`SELECT ${ARGUMENTS[name]} FROM numbers(2, 1)`);
    const expected = await clickhouse.text(
      `SELECT lower(hex(groupUniqArrayState(${ARGUMENTS[name]}))) FROM numbers(2, 1)`,
    );
    expect(aggregate('groupUniqArrayState', [], [argument], 1, 1).states).toEqual([expected]);
  },
);

test.each([
  ['cityHash64(number) % 250000', 1],
  ['toUInt32(intHash32(number))', 2],
  ['if(number % 10 = 0, number, 0)', 2],
  ['toUInt16(intHash32(number))', 300],
  ['toInt8(number % 5 - 2)', 7],
  ['if(number < 400000, number % 3, number) / 2', 3],
  // This value is kept apart, as it reads as an empty slot.
  ['if(number % 3 = 0, 0xd6e8feb86659fd93, number % 50000)', 100],
])('uniqExact stays exact over long lists of %s, in %i groups', async (value, groupCount) => {
  const [expected] = await fetchColumns(
    `SELECT uniqExact(${value}) FROM numbers(700000) GROUP BY number % ${groupCount} ORDER BY number % ${groupCount}`,
  );
  const args = await fetchColumns(`SELECT ${value} FROM numbers(700000)`);
  expect(aggregate('uniqExact', [], args, 700000, groupCount).texts).toEqual(texts(expected));
});

test.each([1, 3])(
  'uniqExact stays exact once its table has been emptied into piles, in %i groups',
  async (groupCount) => {
    const value = 'toString(cityHash64(number) % 250000)';
    const [expected] = await fetchColumns(
      `SELECT uniqExact(${value}) FROM numbers(700000) GROUP BY number % ${groupCount} ORDER BY number % ${groupCount}`,
    );
    expect(
      aggregate('uniqExact', [], await fetchColumns(`SELECT ${value} FROM numbers(700000)`), 700000, groupCount).texts,
    ).toEqual(texts(expected));
  },
);

test.each([100, 1000, 1003])('cramersVBiasCorrected is NaN when all %i values of one side differ', async (rowCount) => {
  const args = await fetchColumns(`SELECT number % 7, number FROM numbers(${rowCount})`);
  expect(aggregate('cramersVBiasCorrected', [], args, rowCount, 1).texts).toEqual(['Float64', 'nan']);
});
