import { parseType, types } from '@mt/columns';
import { aggregateLaws, brokenLaws } from '@mt/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AggregateCatalog, aggregates, builtInAggregates, valueForm } from '../dist/index.js';

const SMALL = fc.integer({ min: 0, max: 9 });
const FLAG = fc.integer({ min: 0, max: 1 });

// The function, its parameters, the types of its arguments, and what else the laws must know.
const SUBJECTS = [
  ['count', [], ['Nullable(String)']],
  ['avg', [], ['Int32']],
  ['sumWithOverflow', [], ['Int8']],
  ['sumOrNull', [], ['Nullable(Int128)']],
  ['argMax', [], ['Array(Nullable(String))', 'Tuple(Int8, String)']],
  ['anyLast', [], ['Nullable(String)']],
  ['anyHeavy', [], ['String'], { mergesExactly: false }],
  ['uniq', [], ['String', 'UInt8']],
  ['uniqExact', [], ['Tuple(Nullable(Int8), Array(String))']],
  ['uniqCombined', ['12'], ['Int64']],
  ['uniqHLL12', [], ['Int128']],
  ['uniqUpTo', ['12'], ['Int16']],
  ['topK', ['1', '60'], ['UInt8'], { row: fc.constant([1]) }],
  ['topK', [], ['Nullable(UInt8)'], { row: fc.tuple(fc.constantFrom(null, 1)) }],
  ['quantiles', ['0.9', '0.2'], ['Decimal(38, 2)']],
  ['quantilesExact', ['0', '0.5', '0.5', '1'], ['Int256']],
  ['quantilesExactInclusive', ['0.1', '0.15', '0.9'], ['Int16']],
  ['quantileDeterministic', [], ['UInt8', 'UInt64']],
  ['quantileTDigestWeighted', [], ['Int16', 'UInt8'], { mergesExactly: false, row: fc.tuple(SMALL, FLAG) }],
  ['quantilesTiming', ['0.2', '1'], ['Int32']],
  ['quantileTimingWeighted', [], ['UInt16', 'UInt8']],
  ['quantileGK', ['1000', '0.3'], ['Float32']],
  ['quantileExactWeighted', [], ['Float64', 'UInt8'], { row: fc.tuple(SMALL, SMALL) }],
  ['quantileBFloat16', [], ['Int32']],
  ['windowFunnel', ['3', "'strict_order'"], ['UInt8', 'UInt8', 'UInt8'], { row: fc.tuple(SMALL, FLAG, FLAG) }],
  ['sequenceCount', ["'(?1)(?t<3)(?2)'"], ['UInt8', 'UInt8', 'UInt8'], { row: fc.tuple(SMALL, FLAG, FLAG) }],
  ['retention', [], ['UInt8', 'UInt8']],
  ['sumMap', [], ['Map(String, Int8)']],
  [
    'maxMap',
    [],
    ['Array(UInt8)', 'Array(Nullable(Int8))'],
    { row: fc.tuple(fc.tuple(SMALL), fc.tuple(fc.option(SMALL))) },
  ],
  ['groupArray', ['5'], ['Map(String, Array(Nullable(Int8)))']],
  ['groupUniqArray', [], ['Array(Int16)']],
  ['groupArraySorted', ['3'], ['String']],
  ['groupArrayLast', ['4'], ['Decimal(9, 1)']],
  ['groupArrayMovingSum', [], ['Int128']],
  ['groupArrayInsertAt', [], ['String', 'UInt8']],
  ['groupArrayIntersect', [], ['Array(UInt8)'], { row: fc.tuple(fc.array(FLAG, { minLength: 6 })) }],
  ['groupBitAnd', [], ['UInt256']],
  ['groupBitmapArray', [], ['Array(UInt64)']],
  ['groupBitmapArray', [], ['Array(Int32)']],
  ['deltaSum', [], ['Int16']],
  ['corrStable', [], ['UInt8', 'UInt8'], { mergesExactly: false }],
  ['kurtSamp', [], ['UInt8']],
  ['histogram', ['30'], ['UInt8'], { row: fc.tuple(SMALL) }],
  ['maxIntersections', [], ['Int8', 'Int8']],
  ['intervalLengthSum', [], ['Int16', 'Int16']],
  ['rankCorr', [], ['UInt8', 'UInt8'], { isStored: false }],
  ['minArgMax', [], ['String', 'UInt8']],
  ['maxForEach', [], ['Array(String)']],
  ['uniqResample', ['0', '200', '90'], ['String', 'UInt8']],
];

describe.each(SUBJECTS.map(([name, parameters, typeNames, rest]) => ({ name, parameters, typeNames, rest })))(
  '$name of $typeNames',
  ({ name, parameters, typeNames, rest }) => {
    const laws = aggregateLaws({ name, parameters, argumentTypes: typeNames.map(parseType), ...rest });
    for (const law of laws) test(law.name, () => law.check({ seed: 18, numRuns: 8 }));
  },
);

/** `sum`, with its state as text, which kernels know nothing of. */
const sumAsText = {
  name: 'sumAsText',
  description: '',
  bind: ({ argumentTypes }) => ({
    ...aggregates.bind('sum', argumentTypes),
    stateType: undefined,
    writeState: (writer, sum) => writer.string(String(sum)),
    readState: (reader) => BigInt(Number.parseInt(String.fromCharCode(...reader.string()), 10) || 0),
  }),
};

test.each([
  ['sumAsText', 'Nullable(UInt8)'],
  ['sumAsTextOrNull', 'UInt8'],
  ['sumAsTextMap', 'Map(String, UInt8)'],
  ['sumAsTextForEach', 'Array(UInt8)'],
])('%s of %s keeps to the state that its author wrote', async (name, type) => {
  const catalog = new AggregateCatalog([...builtInAggregates, sumAsText]);
  const laws = aggregateLaws({ name, argumentTypes: [parseType(type)], catalog });
  expect(await brokenLaws(laws, { seed: 18, numRuns: 8 })).toEqual([]);
});

test('the laws find a state that loses digits', async () => {
  const lossy = {
    ...sumAsText,
    bind: (call) => ({ ...sumAsText.bind(call), ...valueForm(types.UInt8) }),
  };
  const laws = aggregateLaws({
    name: 'sumAsText',
    argumentTypes: [types.UInt32],
    catalog: new AggregateCatalog([lossy]),
  });
  expect((await brokenLaws(laws, { seed: 18, numRuns: 8 })).map(({ name }) => name)).toEqual([
    'gives the same from a stored state',
  ]);
});
