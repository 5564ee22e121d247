// The commonest values, by the summary of assembly/aggregates/top.ts. A partial state may have more counters than a stored one, and no filter.
//   varint count | for each counter: the value as a list holds it, varint count, varint error | varint size | the filter's varints
import { ByteReader, ByteWriter, MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  type DataType,
  type FixedType,
  isInteger,
  type StringColumn,
  sequence,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, TOPPING_FIELDS, TopOutput } from '@mt/kernels/internal';
import { Sketches, settingsOf, stringAddresses } from '../accumulators/sketches.js';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import { badParameter, illegalArgument, numberParameter, textParameter } from '../arguments.js';
import { resized } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { isPlainItem, keyBytes, listItem } from '../states/items.js';
import { adapted, array, bytes, elementsOf, fixed, opaque, type StateForm, tuple, VARINT } from '../states/layout.js';
import { decodeStates } from '../states/program.js';

const { UInt64 } = types;
const MAX_TOP = 0xffffff;
const SUMMARY_BYTES = 32;
const FILTER_ENTRIES_PER_COUNTER = 6;
const CASTAGNOLI = 0x82f63b78;

interface Top {
  readonly type: DataType;
  readonly weightType: FixedType | undefined;
  /** Of a plain value, or else 0. */
  readonly keyWidth: number;
  readonly limit: number;
  readonly capacity: number;
  readonly filterSize: number;
}

let checksumTables: Uint32Array | undefined;

/** Table `n` has what a byte adds to a CRC-32C when `n` more follow it. */
function makeChecksumTables(): Uint32Array {
  const tables = new Uint32Array(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    for (let table = 0, sum = byte; table < 8; table++) {
      for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? CASTAGNOLI : 0);
      tables[table * 256 + byte] = sum;
    }
  }
  return tables;
}

class Summaries implements Accumulator {
  readonly #top: Top;
  readonly #output: keyof typeof TopOutput;
  readonly #sketches: Sketches;
  readonly #settings: number;

  constructor(top: Top, output: keyof typeof TopOutput, arena: Arena) {
    checksumTables ??= makeChecksumTables();
    const isNumeric = Number(top.keyWidth > 0 && top.type.kind !== 'Date32');
    const settings = { ...top, keyBytes: top.keyWidth, isNumeric, checksumTables: arena.address(checksumTables) };
    this.#top = top;
    this.#output = output;
    this.#sketches = new Sketches(SUMMARY_BYTES, arena);
    this.#settings = settingsOf(TOPPING_FIELDS, settings, arena);
  }

  add([column, weight]: readonly Column[], grouping: Grouping): void {
    const { scratch } = grouping;
    const { type, weightType } = this.#top;
    const isIndexed = column.kind === 'dictionary' && column.keys.length <= column.length;
    const keys = keyBytes(isIndexed ? column.keys : column, type, true, scratch);
    const [offsets, bytes] = stringAddresses(keys, scratch);
    const hashes = scratch.allocate(keys.length * 4);
    kernels.hashTopKeys(this.#settings, offsets, bytes, keys.length, hashes);
    const indexes = isIndexed ? scratch.address(column.indexes) : 0;
    const weights = weightType ? scratch.address(resized(weight, weightType, UInt64, scratch).data) : 0;
    this.#sketches.update(grouping, (pool, groups, count) =>
      kernels.countTopKeys(pool, this.#settings, offsets, bytes, hashes, indexes, weights, groups, count),
    );
  }

  merge(partial: Column, grouping: Grouping): void {
    const [offsets, bytes] = stringAddresses(partial, grouping.scratch);
    this.#sketches.update(grouping, (pool, groups, count) =>
      kernels.mergeTopKeys(pool, this.#settings, offsets, bytes, groups, count),
    );
  }

  partial(groupCount: number, arena: Arena): StringColumn {
    const limit = this.#output === 'result' ? this.#top.limit : this.#top.capacity;
    return this.#sketches.written(groupCount, arena, (pool, offsets) =>
      kernels.writeTopKeys(pool, this.#settings, groupCount, offsets, TopOutput[this.#output], limit),
    );
  }
}

function rewritten(top: Top, partial: Column, output: keyof typeof TopOutput, arena: Arena): StringColumn {
  const { length } = partial;
  const summaries = new Summaries(top, output, arena);
  summaries.merge(partial, { rowCount: length, groups: sequence(length, arena), groupCount: length, scratch: arena });
  return summaries.partial(length, arena);
}

/** For each group, its commonest values with their counts and errors. */
function commonest(top: Top, partial: Column, arena: Arena): ArrayColumn {
  const layout = array(tuple([listItem(top.type, true), VARINT, VARINT]));
  return decodeStates(layout, rewritten(top, partial, 'result', arena), Uint8Array.of(0), arena) as ArrayColumn;
}

function topOf(call: AggregateCall, isApproximate: boolean): Top {
  const [type, weightType] = call.argumentTypes;
  if (weightType && !isInteger(weightType)) throw illegalArgument(call.name, weightType, 'an integer second');
  const limit = numberParameter(call, 0, 10);
  const capacity = Math.floor(
    isApproximate ? numberParameter(call, 1, limit * 3) : limit * numberParameter(call, 1, 3),
  );
  if (!(limit >= 1 && capacity >= 1 && Math.max(limit, capacity) <= MAX_TOP))
    throw badParameter(call, `a size must be from 1 to ${MAX_TOP}`, 'ARGUMENT_OUT_OF_BOUND');
  const filterSize = 2 ** (32 - Math.clz32(capacity * FILTER_ENTRIES_PER_COUNTER));
  return { type, weightType, keyWidth: isPlainItem(type) ? (type as FixedType).width : 0, limit, capacity, filterSize };
}

function bindTop(call: AggregateCall, isApproximate: boolean): AggregateFunction {
  const top = topOf(call, isApproximate);
  const givesCounts = isApproximate || textParameter(call, 2, '') === 'counts';
  const key = top.keyWidth > 0 ? fixed(top.type as FixedType) : bytes();
  const summary = opaque(tuple([array(tuple([key, VARINT, VARINT])), array(VARINT)]));
  return {
    ...storedAs(
      adapted(
        summary,
        summary.type,
        (partial, arena) => rewritten(top, partial, 'stored', arena),
        (stored) => stored,
      ),
    ),
    resultType: arrayType(givesCounts ? tupleType([top.type, UInt64, UInt64], ['item', 'count', 'error']) : top.type),
    create: (arena) => new Summaries(top, 'everything', arena),
    finish(partial, arena) {
      const lists = commonest(top, partial, arena);
      return givesCounts ? lists : arrayColumn(lists.offsets, elementsOf(lists.items)[0]);
    },
  };
}

/** Whether exact counts come next, in falling order, and then a filter of zeros. */
function isExactState(reader: ByteReader, { keyWidth, capacity, filterSize }: Top): boolean {
  const size = reader.varint();
  for (let left = size, last = Infinity; left > 0 && size <= capacity; left--) {
    reader.skip(keyWidth || reader.varint());
    const count = reader.varint();
    if (count > last || reader.uint8() !== 0) return false;
    last = count;
  }
  return size <= capacity && reader.varint() === filterSize && reader.bytes(filterSize).every((byte) => byte === 0);
}

/** Whether a state of one counter comes next. */
function isLoneCounter(reader: ByteReader, { keyWidth, filterSize }: Top): boolean {
  reader.skip(1);
  reader.skip(keyWidth || reader.varint());
  reader.varint();
  reader.varint();
  return reader.varint() === filterSize;
}

/** Gives `undefined` if the bytes end before it can be told. */
function attempt(test: typeof isExactState, source: Uint8Array, offset: number, top: Top): boolean | undefined {
  try {
    return test(new ByteReader(source, offset), top);
  } catch (error) {
    if (!(error instanceof MergeTreeError)) throw error;
    return error.name === 'CANNOT_READ_ALL_DATA' ? undefined : false;
  }
}

function hasFlag({ source, offset }: ByteReader, top: Top): boolean {
  if (source[offset] !== 1) return false;
  return attempt(isExactState, source, offset + 1, top) ?? !attempt(isLoneCounter, source, offset, top);
}

/**
 * Of a Nullable argument, ClickHouse's state has no flag. But tables hold states that have the byte 1 before exact
 * counts, so what reads as such is taken for one. A state that would be mistaken gets a zero error of two bytes.
 */
function toleratingFlag(form: StateForm, top: Top): StateForm {
  return {
    readState(reader) {
      if (hasFlag(reader, top)) reader.skip(1);
      return form.readState(reader);
    },
    writeState(writer, partial) {
      const own = new ByteWriter();
      form.writeState(own, partial);
      const state = own.written();
      if (!hasFlag(new ByteReader(state), top)) return writer.bytes(state);
      const errorAt = state.length - top.filterSize - Math.ceil((32 - Math.clz32(top.filterSize)) / 7) - 1;
      for (const piece of [state.subarray(0, errorAt), Uint8Array.of(0x80), state.subarray(errorAt)])
        writer.bytes(piece);
    },
  };
}

function top(name: string, description: string, isWeighted: boolean, aliases?: string[]): AggregateDefinition {
  const isApproximate = name.startsWith('approx');
  function bindNullable(call: AggregateCall): AggregateFunction {
    const bound = bindTop(call, isApproximate);
    return { ...bound, ...toleratingFlag(bound, topOf(call, isApproximate)) };
  }
  return {
    name,
    aliases,
    description,
    arity: isWeighted ? [2, 2] : [1, 1],
    takesParameters: true,
    dependsOnOrder: true,
    anyCase: isApproximate,
    bind: (call) => bindTop(call, isApproximate),
    bindNullable: isWeighted ? undefined : bindNullable,
  };
}

export const topValues: readonly AggregateDefinition[] = [
  top(
    'topK',
    'The commonest values, 10 unless a parameter says otherwise. Of more than 63 distinct ones it estimates',
    false,
  ),
  top('topKWeighted', 'The values with the greatest sums of weights, estimated as by `topK`', true),
  top('approx_top_k', '`topK`, with each count and how much too high that may be', false, ['approx_top_count']),
  top('approx_top_sum', '`topKWeighted`, with each sum and how much too high that may be', true),
];
