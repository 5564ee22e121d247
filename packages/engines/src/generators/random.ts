// generateRandom() and the GenerateRandom engine: rows without end. A seed repeats them, though not as ClickHouse has them.

import { asBytes, MergeTreeError, notSupported, yieldIfDue } from '@mt/bytes';
import {
  arrayClassFor,
  arrayColumn,
  type Block,
  type Column,
  columnFromValues,
  type DataType,
  type Field,
  type FixedType,
  fixedColumn,
  nullableColumn,
  SECONDS_PER_DAY,
  stringColumn,
  tupleColumn,
} from '@mt/columns';
import {
  checkArgumentCount,
  type EngineMethods,
  engineCall,
  storedFields,
  type TableContext,
  type TableFunctionCall,
  withOwnColumns,
} from '@mt/database';
import { analyzeConstant, blocksRelation, type TableSource } from '@mt/query';
import type { Expression } from '@mt/sql';
import { structureArgument } from '../shared/arguments.js';

const BLOCK_ROWS = 8192;
const MAX_BLOCK_VALUES = 2 ** 24;
const NULL_SHARE = 1 / 16;
const DATE32_DAYS = { first: -25567, count: 146097 };

interface Limits {
  readonly seed?: number;
  readonly stringBytes: number;
  readonly arrayItems: number;
}

class RandomColumns {
  readonly #limits: Limits;
  #state: number;

  constructor(limits: Limits) {
    this.#limits = limits;
    this.#state = limits.seed ?? Math.random() * 2 ** 32;
  }

  column(type: DataType, count: number): Column {
    switch (type.kind) {
      case 'LowCardinality':
        return this.column(type.inner, count);
      case 'Nullable':
        return nullableColumn(
          new Uint8Array(count).map(() => Number(this.#next() < NULL_SHARE * 2 ** 32)),
          this.column(type.inner, count),
        );
      case 'String': {
        const offsets = this.#offsets(count, this.#limits.stringBytes);
        // Printable ASCII.
        return stringColumn(
          offsets,
          new Uint8Array(offsets[count]).map(() => 32 + (this.#next() % 95)),
        );
      }
      case 'Array':
      case 'Map': {
        const offsets = this.#offsets(count, this.#limits.arrayItems);
        return arrayColumn(offsets, this.column(type.item, offsets[count]));
      }
      case 'Tuple':
        return tupleColumn(
          type.elements.map((element) => this.column(element, count)),
          count,
        );
      case 'Enum':
        return this.#values(type, count, () => type.members[this.#next() % type.members.length][1]);
      case 'Bool':
        return this.#values(type, count, () => this.#next() & 1);
      case 'Date32':
        return this.#values(type, count, () => DATE32_DAYS.first + (this.#next() % DATE32_DAYS.count));
      case 'DateTime64':
        return this.#values(
          type,
          count,
          () => BigInt(this.#next()) * 10n ** BigInt(type.scale) + BigInt(this.#next() % 10 ** type.scale),
        );
      case 'Time':
        return this.#values(type, count, () => this.#next() % SECONDS_PER_DAY);
      case 'Time64':
        return this.#values(type, count, () =>
          BigInt((this.#next() % SECONDS_PER_DAY) * 10 ** type.scale + (this.#next() % 10 ** type.scale)),
        );
      case 'Decimal':
        return this.#values(type, count, () => this.#digits(type.precision, type.width));
      case 'Nothing':
      case 'AggregateFunction':
      case 'Variant':
      case 'Dynamic':
      case 'JSON':
      case 'Unsupported':
        throw notSupported(`Generating values of ${type.name}`);
      default:
        return this.#anyBytes(type, count);
    }
  }

  /** 32 bits: a Weyl sequence through MurmurHash3's finalizer. */
  #next(): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    const first = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
    return (second ^ (second >>> 16)) >>> 0;
  }

  #digits(precision: number, width: number): bigint | number {
    let bits = 0n;
    for (let word = 0; word < width / 4; word++) bits = (bits << 32n) | BigInt(this.#next());
    const value = BigInt.asIntN(width * 8, bits) % 10n ** BigInt(precision);
    return width > 4 ? value : Number(value);
  }

  #values(type: DataType, count: number, next: () => bigint | number): Column {
    return columnFromValues(type, Array.from({ length: count }, next));
  }

  #anyBytes(type: FixedType, count: number): Column {
    const arrayClass = arrayClassFor(type);
    const data = new arrayClass((count * type.width) / arrayClass.BYTES_PER_ELEMENT);
    const words = new Uint32Array(Math.ceil(data.byteLength / 4)).map(() => this.#next());
    asBytes(data).set(asBytes(words).subarray(0, data.byteLength));
    return fixedColumn(data, type.width);
  }

  #offsets(count: number, most: number): Uint32Array {
    const offsets = new Uint32Array(count + 1);
    for (let row = 0; row < count; row++) offsets[row + 1] = offsets[row] + (this.#next() % (most + 1));
    return offsets;
  }
}

/** The most values that one row can have. */
function weightOf(type: DataType, limits: Limits): number {
  if ('item' in type) return 1 + limits.arrayItems * weightOf(type.item, limits);
  if ('inner' in type) return weightOf(type.inner, limits);
  if (type.kind === 'Tuple') return type.elements.reduce((total, element) => total + weightOf(element, limits), 1);
  return type.kind === 'String' ? 1 + limits.stringBytes : 'width' in type ? type.width : 1;
}

/** `[seed [, max_string_length [, max_array_length]]]` */
async function limitsOf(args: readonly Expression[], context: TableContext): Promise<Limits> {
  const numbers: (number | undefined)[] = [];
  for (const node of args) {
    const { value, type } = await analyzeConstant(node, context);
    if (value !== null && (type.kind !== 'Integer' || Number(value) < 0))
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        'The seed and the lengths of generateRandom must be whole numbers from 0 up',
      );
    numbers.push(
      value === null ? undefined : Number(numbers.length === 0 ? BigInt.asUintN(32, BigInt(value as number)) : value),
    );
  }
  return { seed: numbers[0], stringBytes: numbers[1] ?? 10, arrayItems: numbers[2] ?? 10 };
}

function randomSource(fields: readonly Field[], limits: Limits, context: TableContext): TableSource {
  const rowCount = Math.min(
    BLOCK_ROWS,
    Math.floor(MAX_BLOCK_VALUES / fields.reduce((total, { type }) => total + weightOf(type, limits), 0)),
  );
  if (rowCount === 0)
    throw new MergeTreeError(
      'ARGUMENT_OUT_OF_BOUND',
      `One random row could have over ${MAX_BLOCK_VALUES} values. Lower the lengths`,
    );
  async function* blocks(): AsyncGenerator<Block> {
    for (const random = new RandomColumns(limits); ; await yieldIfDue()) {
      context.checkCancelled();
      yield { rowCount, fields, columns: fields.map(({ type }) => random.column(type, rowCount)) };
    }
  }
  return { kind: 'relation', relation: { ...blocksRelation(fields, blocks), isGenerated: true, isEndless: true } };
}

/** `generateRandom(structure [, seed …])` */
export async function generateRandom(tableCall: TableFunctionCall): Promise<TableSource> {
  const { call, context } = tableCall;
  checkArgumentCount(call, 1, 4);
  const fields = await structureArgument(tableCall, 0);
  if (!fields)
    throw new MergeTreeError('CANNOT_EXTRACT_TABLE_STRUCTURE', 'generateRandom needs its columns to be listed');
  return randomSource(fields, await limitsOf(call.args.slice(1), context), context);
}

export const randomEngine: EngineMethods = {
  async prepare(definition, context) {
    await limitsOf(engineCall(definition).args, context);
    return definition;
  },
  async open({ columns, args, context }) {
    const limits = await limitsOf(args, context);
    return {
      columns,
      isFacade: true,
      source: (outer) => withOwnColumns(randomSource(storedFields(columns), limits, outer), columns),
    };
  },
};
