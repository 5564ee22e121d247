// Columns from JavaScript values. Each builder takes the usual values of its type quickly, and hands every other one to
// the importer of @mt/columns, which alone decides what fits and words the errors.

import { ByteWriter, encodeUtf8 } from '@mt/bytes';
import {
  arrayColumn,
  type Column,
  columnFromValues,
  copyColumn,
  type DataType,
  defaultValue,
  dictionaryColumn,
  type Element,
  fixedColumn,
  flatten,
  isNullable,
  isSemiStructured,
  type JsonType,
  javaScriptImporter,
  nullableColumn,
  stringColumn,
  type TaggedType,
  TIME_LIMITS,
  toDictionary,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import { ARRAY_CLASSES, javaScriptWriter, replaceRows } from '@mt/columns/internal';
import { BadRow, convertToField, onItems } from '@mt/formats/internal';
import { type TypedArray, withArena } from '@mt/kernels';
import type { TableContext } from '../interfaces/context.js';

export interface ColumnBuilder {
  /** `null` and `undefined` give NULL, or else the type's default. */
  add(value: unknown): void;
  /** How much it holds, where the values that are added do not show that. */
  heldBytes?(): number;
  /** It is called once. It raises a `BadRow` for a value that was put off until then. */
  finish(): Column;
}

type BuilderOptions = Pick<TableContext, 'timeZone' | 'settings'>;

type Importer = (value: unknown) => Value;
/** Gives the stored value, or `undefined` to decline. */
type Shortcut = (value: unknown) => number | bigint | undefined;

const FIRST_CAPACITY = 64;
/** A float tells apart all decimals of this many digits. */
const MAX_EXACT_SCALED = 1e15;
const SHORT_DECIMAL = /^(?=.{1,15}$)-?\d+(\.\d+)?$/;

/** It holds floats whatever the type, as a store into many kinds of typed array from one place is slow. */
class NumberList {
  #data = new Float64Array(FIRST_CAPACITY);
  #length = 0;

  push(value: number): void {
    if (this.#length === this.#data.length) {
      const larger = new Float64Array(this.#length * 4);
      larger.set(this.#data);
      this.#data = larger;
    }
    this.#data[this.#length++] = value;
  }

  finish<Elements extends TypedArray>(element: Element): Elements {
    return Reflect.construct(ARRAY_CLASSES[element], [this.#data.subarray(0, this.#length)]);
  }
}

function shortcutFor(type: DataType): Shortcut {
  if (type.kind === 'Float') return (value) => (typeof value === 'number' ? value : undefined);
  if (type.kind === 'Integer') {
    const limit = 2n ** BigInt(type.width * 8 - Number(type.signed));
    const least = type.signed ? -limit : 0n;
    const leastNumber = Number(least);
    const limitNumber = Number(limit);
    return (value) => {
      if (typeof value === 'bigint') return value >= least && value < limit ? value : undefined;
      return Number.isSafeInteger(value) && (value as number) >= leastNumber && (value as number) < limitNumber
        ? (value as number)
        : undefined;
    };
  }
  const unit = 'scale' in type ? 10 ** type.scale : 1;
  if (type.kind === 'Decimal') {
    const limit = Math.min(10 ** type.precision, MAX_EXACT_SCALED);
    return (value) => {
      const number = typeof value === 'string' && SHORT_DECIMAL.test(value) ? Number(value) : value;
      const scaled = typeof number === 'number' ? Math.round(number * unit) : Number.NaN;
      return Math.abs(scaled) < limit && scaled / unit === number ? scaled : undefined;
    };
  }
  if (type.kind !== 'DateTime' && type.kind !== 'DateTime64') return () => undefined;
  const { min, max } = TIME_LIMITS[type.kind];
  return (value) => {
    const time = value instanceof Date ? value.getTime() : Number.NaN;
    const ticks = unit < 1000 ? Math.floor(time / (1000 / unit)) : time * (unit / 1000);
    return Number.isSafeInteger(ticks) && time >= min * 1000 && time <= max * 1000 ? ticks : undefined;
  };
}

function numberBuilder(element: Element, shortcut: Shortcut, general: Importer): ColumnBuilder {
  const list = new NumberList();
  return {
    add: (value) => list.push(Number(shortcut(value) ?? general(value))),
    finish: () => fixedColumn(list.finish(element)),
  };
}

function bigIntBuilder(element: 'u64' | 'i64', shortcut: Shortcut, general: Importer): ColumnBuilder {
  let data = new BigInt64Array(FIRST_CAPACITY);
  let length = 0;
  return {
    add(value) {
      if (length === data.length) {
        const larger = new BigInt64Array(length * 4);
        larger.set(data);
        data = larger;
      }
      data[length++] = BigInt(shortcut(value) ?? (general(value) as bigint));
    },
    finish() {
      const signed = data.slice(0, length);
      return fixedColumn(element === 'i64' ? signed : new BigUint64Array(signed.buffer));
    },
  };
}

/** Where a string of this many UTF-16 code units ends in UTF-8. */
function endOfText(bytes: Uint8Array, start: number, unitCount: number): number {
  let end = start;
  for (let left = unitCount; left > 0; left--) {
    const lead = bytes[end];
    end += lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (lead >= 0xf0) left--;
  }
  return end;
}

/** The strings are encoded all at once, as that costs mostly by the call. */
function stringBuilder(general: Importer): ColumnBuilder {
  const values: (string | Uint8Array)[] = [];
  let hasBytes = false;
  return {
    add(value) {
      const isText = typeof value === 'string' ? value.isWellFormed() : value === null || value === undefined;
      values.push(isText ? ((value ?? '') as string) : (general(value) as Uint8Array));
      hasBytes ||= !isText;
    },
    finish() {
      if (hasBytes)
        return columnFromValues(
          types.String,
          values.map((value) => (typeof value === 'string' ? encodeUtf8(value) : value)),
        );
      const text = values.join('');
      const bytes = encodeUtf8(text);
      const offsets = new Uint32Array(values.length + 1);
      for (let row = 0; row < values.length; row++)
        offsets[row + 1] =
          bytes.length === text.length
            ? offsets[row] + values[row].length
            : endOfText(bytes, offsets[row], values[row].length);
      return stringColumn(offsets, bytes);
    },
  };
}

/** Converts each distinct primitive once. */
function repeatingBuilder(type: DataType, general: Importer): ColumnBuilder {
  const known = new Map<unknown, number>();
  const keys: Value[] = [];
  const indexes = new NumberList();
  return {
    add(value) {
      let index = known.get(value);
      if (index === undefined) {
        index = keys.push(general(value)) - 1;
        // An object may have changed by its next row.
        if (typeof value !== 'object' || value === null) known.set(value, index);
      }
      indexes.push(index);
    },
    finish() {
      const column = dictionaryColumn(columnFromValues(type, keys), indexes.finish('u32'));
      return withArena((arena) =>
        copyColumn(
          type.kind === 'LowCardinality' ? toDictionary(flatten(column, arena), type, arena) : flatten(column, arena),
        ),
      );
    },
  };
}

function nullableBuilder(inner: ColumnBuilder): ColumnBuilder {
  const nulls = new NumberList();
  return {
    add(value) {
      inner.add(value);
      nulls.push(value === null || value === undefined ? 1 : 0);
    },
    heldBytes: inner.heldBytes,
    finish: () => nullableColumn(nulls.finish('u8'), inner.finish()),
  };
}

function arrayBuilder(items: ColumnBuilder, general: Importer): ColumnBuilder {
  const offsets = new NumberList();
  let itemCount = 0;
  offsets.push(0);
  function itemsOf(value: unknown): unknown[] {
    const isList = typeof value === 'object' && value !== null && Symbol.iterator in value;
    // Anything else is missing, and so empty, or is refused.
    return isList ? Array.from(value as Iterable<unknown>) : (general(value) as Value[]);
  }
  return {
    add(value) {
      const list = Array.isArray(value) ? value : itemsOf(value);
      for (let index = 0; index < list.length; index++) items.add(list[index]);
      itemCount += list.length;
      offsets.push(itemCount);
    },
    heldBytes: items.heldBytes,
    finish() {
      const ends = offsets.finish<Uint32Array>('u32');
      return arrayColumn(ends, onItems(ends, items.finish));
    },
  };
}

/** All the values go into one buffer. The texts of objects are put off, to be parsed together. */
function semiStructuredBuilder(type: TaggedType | JsonType, options: BuilderOptions): ColumnBuilder {
  const write = javaScriptWriter(type, options);
  const missing = defaultValue(type) as Uint8Array;
  const writer = new ByteWriter();
  const offsets = new NumberList();
  const texts = columnBuilder(types.String, options);
  const textRows: number[] = [];
  let rowCount = 0;
  offsets.push(0);
  function parsedTexts(): Column {
    try {
      return convertToField(texts.finish(), types.String, { name: '', type }, options).column;
    } catch (error) {
      if (error instanceof BadRow) error.row = textRows[error.row];
      throw error;
    }
  }
  return {
    add(value) {
      const isText = typeof value === 'string' && type.kind === 'JSON';
      if (isText) {
        texts.add(value);
        textRows.push(rowCount);
      }
      if (isText || value === null || value === undefined) writer.bytes(missing);
      else write(writer, value);
      offsets.push(writer.length);
      rowCount++;
    },
    heldBytes: () => writer.length,
    finish() {
      const column = stringColumn(offsets.finish('u32'), writer.written());
      if (textRows.length === 0) return column;
      return withArena((arena) => copyColumn(replaceRows(column, Uint32Array.from(textRows), parsedTexts(), arena)));
    },
  };
}

export function columnBuilder(type: DataType, options: BuilderOptions): ColumnBuilder {
  if (isSemiStructured(type)) return semiStructuredBuilder(type, options);
  const general = javaScriptImporter(type, options);
  const plain = unwrapType(type);
  const repeats =
    ['Enum', 'Bool', 'Date', 'Date32'].includes(plain.kind) ||
    (type.kind === 'LowCardinality' && plain.kind === 'String');
  if (repeats) return repeatingBuilder(type, general);
  if (isNullable(type) && plain.kind !== 'Nothing') return nullableBuilder(columnBuilder(plain, options));
  if (plain.kind === 'String') return stringBuilder(general);
  if (plain.kind === 'Array') return arrayBuilder(columnBuilder(plain.item, options), general);
  const element = 'element' in plain ? plain.element : undefined;
  if (element === 'u64' || element === 'i64') return bigIntBuilder(element, shortcutFor(plain), general);
  if (element) return numberBuilder(element, shortcutFor(plain), general);
  const values: Value[] = [];
  return { add: (value) => void values.push(general(value)), finish: () => columnFromValues(type, values) };
}
