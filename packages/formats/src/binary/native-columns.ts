// Reads the data of one Native column. A block may be huge, so it is cut into pieces of the given sizes on the way:
// each piece is copied once, into ordinary memory of its own.
import { skipState } from '@mt/aggregates/internal';
import { MergeTreeError, notSupported } from '@mt/bytes';
import { asBytes, yieldIfDue } from '@mt/bytes/internal';
import {
  arrayColumn,
  type Column,
  columnFromValues,
  concatColumns,
  copyColumn,
  type DataType,
  dictionaryColumn,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  isNullable,
  nullableColumn,
  readValue,
  sliceColumn,
  stringColumn,
  tupleColumn,
  types,
  unwrapType,
} from '@mt/columns';
import { arrayClassFor, inArena, nonZeroMask } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { InputWindow } from '../input/window.js';
import { INDEX_ELEMENTS, OWN_KEYS_FLAGS, SHARED_KEYS_FLAG } from './native-layout.js';

async function inTurn<Item, Result>(items: readonly Item[], read: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    results.push(await read(item));
    await yieldIfDue();
  }
  return results;
}

async function readFixed(input: InputWindow, type: FixedType, count: number): Promise<FixedColumn> {
  const bytes = await input.take(count * type.width);
  const data = new (arrayClassFor(type))(type.element ? count : bytes.length);
  asBytes(data).set(bytes);
  return fixedColumn(data, type.width);
}

async function readNulls(input: InputWindow, count: number): Promise<Uint8Array> {
  const flags = fixedColumn(await input.take(count));
  return withArena((arena) => nonZeroMask(flags, types.UInt8, arena).slice());
}

function takeStrings(input: InputWindow, count: number): Column | undefined {
  if (input.length < count) return undefined;
  return withArena((arena) => {
    const source = input.bytes.byteOffset;
    const offsets = arena.array(Uint32Array, count + 1);
    const sizeBytes = kernels.measurePrefixedStrings(source, input.length, count, offsets.byteOffset);
    if (sizeBytes < 0) return undefined;
    const bytes = arena.array(Uint8Array, offsets[count]);
    kernels.stripStringPrefixes(source, offsets.byteOffset, count, bytes.byteOffset);
    input.skip(sizeBytes);
    return stringColumn(offsets.slice(), bytes.slice());
  });
}

async function readStrings(input: InputWindow, count: number): Promise<Column> {
  for (await input.fill(count); ; await input.widen()) {
    const column = takeStrings(input, count);
    if (column) return column;
    if (input.isLast) throw input.endsEarly(`${count} strings`);
  }
}

async function readStates(input: InputWindow, type: DataType, count: number): Promise<Column> {
  await input.fill(count);
  if (input.length < count) throw input.endsEarly(`${count} states`);
  const states = await input.parse((reader) => Array.from({ length: count }, () => readValue(reader, type, skipState)));
  return columnFromValues(type, states);
}

async function readArrays(input: InputWindow, item: DataType, counts: readonly number[]): Promise<Column[]> {
  let itemsBefore = 0;
  const offsetLists = await inTurn(counts, async (count) => {
    const ends = await input.take(count * 8);
    return withArena((arena) => {
      const offsets = arena.array(Uint32Array, count + 1);
      if (!kernels.arrayEndsToOffsets(ends.byteOffset, count, itemsBefore, offsets.byteOffset))
        throw new MergeTreeError('INCORRECT_DATA', 'The offsets of the arrays decrease, or are too large');
      itemsBefore += offsets[count];
      return offsets.slice();
    });
  });
  const itemCounts = offsetLists.map((offsets) => offsets[offsets.length - 1]);
  const items = await readNativeColumn(input, item, itemCounts);
  return offsetLists.map((offsets, piece) => arrayColumn(offsets, items[piece]));
}

async function readDictionaryRun(input: InputWindow, type: DataType, maxRows: number): Promise<Column> {
  const [flags, keyCount] = await input.parse((reader) => [reader.size64(), reader.size64()]);
  const widthLog = flags & 0xff;
  if (widthLog >= INDEX_ELEMENTS.length || flags & SHARED_KEYS_FLAG || !(flags & OWN_KEYS_FLAGS))
    throw new MergeTreeError('INCORRECT_DATA', `A dictionary has the unknown flags 0x${flags.toString(16)}`);
  const [keys] = await readNativeColumn(input, unwrapType(type), [keyCount]);
  const count = await input.parse((reader) => reader.size64());
  if (count === 0 || count > maxRows)
    throw new MergeTreeError('INCORRECT_DATA', `A dictionary has ${count} rows, expected from 1 to ${maxRows}`);
  const source = await input.take(count * 2 ** widthLog);
  const indexes = withArena((arena) => {
    const wide = arena.array(Uint32Array, count);
    const greatest = kernels.widenIndexes[INDEX_ELEMENTS[widthLog]](source.byteOffset, count, 0, wide.byteOffset);
    if (greatest < keyCount) return wide.slice();
    throw new MergeTreeError('INCORRECT_DATA', `The index ${greatest} is outside a dictionary of ${keyCount} keys`);
  });
  return dictionaryColumn(
    isNullable(type) ? nullableColumn(new Uint8Array(keyCount).fill(1, 0, 1), keys) : keys,
    indexes,
  );
}

async function readDictionaries(input: InputWindow, type: DataType, counts: readonly number[]): Promise<Column[]> {
  const runs: Column[] = [];
  for (let left = counts.reduce((sum, count) => sum + count, 0); left > 0; left -= runs[runs.length - 1].length)
    runs.push(await readDictionaryRun(input, type, left));
  if (runs.length === 0) return counts.map(() => columnFromValues(type, []));
  if (runs.length === 1 && counts.length === 1) return runs;
  const whole = runs.length === 1 ? runs[0] : inArena(undefined, (arena) => concatColumns(runs, arena));
  let end = 0;
  return counts.map((count) => {
    end += count;
    return withArena((arena) => copyColumn(sliceColumn(whole, end - count, end, arena)));
  });
}

export async function readNativeColumn(
  input: InputWindow,
  type: DataType,
  counts: readonly number[],
): Promise<Column[]> {
  switch (type.kind) {
    case 'String':
      return inTurn(counts, (count) => readStrings(input, count));
    case 'AggregateFunction':
      return inTurn(counts, (count) => readStates(input, type, count));
    case 'LowCardinality':
      return readDictionaries(input, type, counts);
    case 'Array':
    case 'Map':
      return readArrays(input, type.item, counts);
    case 'Nullable': {
      const nulls = await inTurn(counts, (count) => readNulls(input, count));
      const values = await readNativeColumn(input, type.inner, counts);
      return nulls.map((mask, piece) => nullableColumn(mask, values[piece]));
    }
    case 'Tuple': {
      if (type.elements.length === 0) await inTurn(counts, (count) => input.take(count));
      const elements = await inTurn(type.elements, (element) => readNativeColumn(input, element, counts));
      return counts.map((count, piece) =>
        tupleColumn(
          elements.map((pieces) => pieces[piece]),
          count,
        ),
      );
    }
    case 'Unsupported':
      throw notSupported(`The type ${type.name}`);
    default:
      return inTurn(counts, (count) => readFixed(input, type, count));
  }
}
