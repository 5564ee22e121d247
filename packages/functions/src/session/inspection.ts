// Functions that tell about values, types, names and blocks.

import { encodeUtf8 } from '@mt/bytes';
import {
  type DataType,
  defaultValue,
  type EnumType,
  fixedColumn,
  integerType,
  isFixed,
  parseType,
  repeatValue,
  sequence,
  tupleType,
  types,
  type Value,
} from '@mt/columns';
import { composed, constantTerm } from '../define/compose.js';
import type { FunctionDefinition, Run } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { BadValue, formula, TEXT } from '../define/formula.js';
import { constantResult, rowByRow } from '../define/templates.js';
import { numbersAs } from '../vectors/numbers.js';

const AS_GIVEN = { seesNulls: true, lowCardinality: 'seen' } as const;
const PART_NAME = /^([^_]+)_(\d+)_(\d+)_(\d+)(?:_(\d+))?$/;
const PART_INFO = {
  partition_id: types.String,
  prefix: types.String,
  suffix: types.String,
  min_block: types.Int64,
  max_block: types.Int64,
  level: types.Int64,
  mutation: types.Int64,
};
const OFFSET_BYTES = 8;

function sizeInMemory(type: DataType, value: Value): number {
  if (isFixed(type)) return type.kind === 'Nothing' ? 0 : type.width;
  if (type.kind === 'LowCardinality') return sizeInMemory(type.inner, value);
  if (type.kind === 'Nullable') return 1 + sizeInMemory(type.inner, value ?? defaultValue(type.inner));
  const items = value as Value[];
  if (type.kind === 'Tuple')
    return items.reduce<number>((total, item, index) => total + sizeInMemory(type.elements[index], item), 0);
  return (
    OFFSET_BYTES +
    ('item' in type ? items.reduce<number>((total, item) => total + sizeInMemory(type.item, item), 0) : items.length)
  );
}

function partInfo(name: string): [partition: string, ...numbers: bigint[]] {
  const [, partition, ...numbers] = PART_NAME.exec(name) ?? [];
  if (!partition) throw new BadValue(`'${name}' is not the name of a part`, 'BAD_DATA_PART_NAME');
  return [partition, ...numbers.map((number) => BigInt(number ?? 0))];
}

function isCovered(inner: string, outer: string): boolean {
  const [partition, first, last, level, mutation] = partInfo(inner);
  const other = partInfo(outer);
  const isWider = other[1] < first || other[2] > last;
  return (
    partition === other[0] &&
    other[1] <= first &&
    other[2] >= last &&
    other[3] >= level + BigInt(isWider) &&
    other[4] >= mutation
  );
}

/** Depending on chance keeps it from being folded. */
function ofBlock(name: string, description: string, run: Run): FunctionDefinition {
  return { name, description, arity: 0, bind: () => ({ type: types.UInt64, dependsOn: 'chance', run }) };
}

export const inspectionFunctions = (): FunctionDefinition[] => [
  {
    ...AS_GIVEN,
    name: 'byteSize',
    description: 'The bytes that the arguments take in memory.',
    arity: [0, MANY],
    bind: (call) =>
      rowByRow(call, types.UInt64, (...values: Value[]) =>
        values.reduce<number>((total, value, index) => total + sizeInMemory(call.types[index], value), 0),
      ),
  },
  {
    ...AS_GIVEN,
    name: 'defaultValueOfTypeName',
    description: 'The default value of the named type.',
    arity: 1,
    bind(call) {
      const type = parseType(call.constantText(0));
      return constantResult(type, defaultValue(type));
    },
  },
  {
    name: 'getSizeOfEnumType',
    description: 'The number of members of an Enum.',
    arity: 1,
    bind(call) {
      const { width, members } = call.expect(0, (type: DataType): type is EnumType => type.kind === 'Enum', 'an Enum');
      return constantResult(integerType(false, width), members.length);
    },
  },
  {
    ...composed('visibleWidth', "The characters in a value's text.", 1, (apply, [value]) =>
      apply('lengthUTF8', apply('ifNull', apply('toString', value), constantTerm(types.String, encodeUtf8('ᴺᵁᴸᴸ')))),
    ),
    seesNulls: true,
  },
  formula(
    'mergeTreePartInfo',
    'The fields of the name of a part.',
    [TEXT],
    tupleType(Object.values(PART_INFO), Object.keys(PART_INFO)),
    (name) => {
      const [partition, ...numbers] = partInfo(name);
      return [partition, '', '', ...numbers];
    },
  ),
  formula(
    'isMergeTreePartCoveredBy',
    'Whether the part of the first name lies within that of the second.',
    [TEXT, TEXT],
    types.UInt8,
    isCovered,
  ),
  ofBlock('blockSize', 'The rows in the block that holds the row.', (_, rowCount) =>
    repeatValue(types.UInt64, rowCount, BigInt(rowCount)),
  ),
  ofBlock('rowNumberInBlock', "The row's place in its block, from 0.", (_, rowCount, arena) =>
    numbersAs(fixedColumn(sequence(rowCount, arena)), types.UInt32, types.UInt64, arena),
  ),
];
