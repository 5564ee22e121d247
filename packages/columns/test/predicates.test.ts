import { containsKind, isContainer, isNativeInteger, isNested, isUnsignedInteger, parseType } from '@mt/columns';
import { expect, test } from 'vitest';

test.each([
  [
    'isNested',
    isNested,
    ['Nested(a UInt8)'],
    ['Array(Tuple(a UInt8))', 'SimpleAggregateFunction(any, Nested(a Int8))'],
  ],
  ['isContainer', isContainer, ['Point', 'Map(String, UInt8)', 'Array(UInt8)'], ['String', 'Nullable(UInt8)', 'UUID']],
  ['isNativeInteger', isNativeInteger, ['Int8', 'UInt64'], ['Int128', 'Bool', 'IntervalDay']],
  ['isUnsignedInteger', isUnsignedInteger, ['UInt8', 'UInt256'], ['Int8', 'Bool', 'Date']],
  [
    'containsKind',
    (type) => containsKind(type, 'Float'),
    ['Ring', 'Map(String, Nullable(Float32))'],
    ["Enum8('Float' = 1)", 'Tuple(Float UInt8)'],
  ],
])('%s goes by what a type is, not by its name', (_, holds, accepted, refused) => {
  expect([...accepted, ...refused].filter((name) => holds(parseType(name)))).toEqual(accepted);
});

test('an aggregate type gives its pieces', () => {
  expect(parseType('SimpleAggregateFunction(groupArrayArray(3), Array(String))').simpleAggregate).toEqual({
    functionName: 'groupArrayArray',
    parameters: ['3'],
    argumentType: parseType('Array(String)'),
  });
  expect(parseType('AggregateFunction(1, sumMap, Array(UInt8), Array(UInt8))').version).toBe(1);
});
