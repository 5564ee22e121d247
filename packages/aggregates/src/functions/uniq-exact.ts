import { asBytes, ByteWriter } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayType,
  type Column,
  columnFromValues,
  columnValues,
  convertNumbers,
  type DataType,
  type FixedColumn,
  fixedColumn,
  flatten,
  type StringColumn,
  sequence,
  stringColumn,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { ValueSet } from '../accumulators/value-set.js';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { isPlainItem, valueForm, writeInMemoryForm } from '../state-forms.js';

/** The bytes that ClickHouse hashes for each value. */
export function bytesToHash(encoded: Column, type: DataType, arena: Arena): StringColumn {
  const column = flatten(encoded, arena);
  if (column.kind === 'string') return column;
  if (column.kind === 'fixed')
    return stringColumn(sequence(column.length + 1, arena, 0, column.width), asBytes(column.data));
  const rows = columnValues(column, type).map((value) => {
    const writer = new ByteWriter();
    writeInMemoryForm(writer, type, value);
    return writer.written();
  });
  return columnFromValues(types.String, rows) as StringColumn;
}

export function sipHashes(column: Column, type: DataType, arena: Arena): FixedColumn {
  const { offsets, bytes, length } = bytesToHash(column, type, arena);
  const hashes = arena.array(Uint8Array, length * 16);
  kernels.sipHashRows(arena.address(offsets), arena.address(bytes), length, hashes.byteOffset);
  return fixedColumn(hashes, 16);
}

export function arrayLengths(partial: Column, arena: Arena): Column {
  const { offsets, length } = partial as ArrayColumn;
  const lengths = arena.array(Uint32Array, length);
  for (let row = 0; row < length; row++) lengths[row] = offsets[row + 1] - offsets[row];
  return convertNumbers(fixedColumn(lengths), types.UInt32, types.UInt64, arena);
}

export function bindUniqExact({ argumentTypes, isStored }: AggregateCall): AggregateFunction {
  const type = argumentTypes.length === 1 ? argumentTypes[0] : tupleType(argumentTypes);
  // A stored state knows a value that is not a plain number only by its hash.
  const isHashed = isStored && !isPlainItem(type) && type.kind !== 'UUID';
  const keptType = isHashed ? types.UInt128 : type;
  return {
    resultType: types.UInt64,
    partialType: arrayType(keptType),
    create: (arena) =>
      accumulatorWithAdd(new ValueSet(keptType, arena), (set, args, grouping) => {
        const column =
          args.length === 1 ? args[0] : tupleColumn(args.map((argument) => flatten(argument, grouping.scratch)));
        set.add([isHashed ? sipHashes(column, type, grouping.scratch) : column], grouping);
      }),
    finish: arrayLengths,
    ...valueForm(arrayType(keptType)),
  };
}

export const uniqExact: AggregateDefinition = {
  name: 'uniqExact',
  aliases: ['countDistinct'],
  description: 'The number of distinct values',
  counts: true,
  arity: [1, Infinity],
  nullableAdds: 'flag',
  bind: bindUniqExact,
};
