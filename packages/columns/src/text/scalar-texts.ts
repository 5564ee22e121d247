// The plain text of a whole column whose type is no container.

import { asBytes, encodeLatin1, notSupported } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { convertNumbers, widenBFloat16 } from '../cast/convert-numbers.js';
import { type Column, type FixedColumn, type FlatColumn, type StringColumn, stringColumn } from '../column.js';
import { toDictionary } from '../keys/to-dictionary.js';
import { sequence } from '../rows/row-numbers.js';
import { timeZoneNamed, timeZoneOf } from '../time/time-zone.js';
import { types } from '../types/constructors.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { isSigned, isTime, scaleOf } from '../types/predicates.js';
import { columnValues } from '../values/from-column.js';
import { MAX_CLOCK_CHARACTERS } from './clock-times.js';
import { type Formatter, textFormatter } from './format.js';
import { MAX_FLOAT_CHARACTERS } from './numbers.js';
import { type Piece, pickedPiece } from './pieces.js';
import { timeTextWriter } from './time-text.js';

export interface TextOptions {
  /** For times whose type names no zone. */
  readonly timeZone: string;
  /** As the setting `date_time_output_format`: `simple`, `iso` or `unix_timestamp`. */
  readonly timeStyle?: string;
}

/** Writes a flat column that is not Nullable. */
export type FlatWriter = (column: FlatColumn, arena: Arena) => Piece[];

const UUID_CHARACTERS = 36;
const MAX_IPV4_CHARACTERS = 15;
const MAX_IPV6_CHARACTERS = 39;
/** A sign, a zero and a point. */
const NUMBER_MARKS = 3;
/** Up to this many rows, finding the distinct values costs more than writing each. */
const MAX_UNGROUPED_ROWS = 32;

const encoder = new TextEncoder();

/** `texts` have one character for each byte. */
export function columnOfTexts(texts: readonly string[]): StringColumn {
  const offsets = new Uint32Array(texts.length + 1);
  for (let row = 0; row < texts.length; row++) offsets[row + 1] = offsets[row] + texts[row].length;
  const joined = texts.join('');
  const bytes = new Uint8Array(joined.length);
  // The native encoder is much the faster, and is right if all the text is ASCII.
  const isAscii = encoder.encodeInto(joined, bytes).read === joined.length;
  return stringColumn(offsets, isAscii ? bytes : encodeLatin1(joined));
}

type TextKernel = (source: number, count: number, offsets: number, bytes: number) => void;

function byKernel(maxCharacters: number, kernel: TextKernel): FlatWriter {
  return (column, arena) => {
    const { data, length } = column as FixedColumn;
    const offsets = arena.array(Uint32Array, length + 1);
    const bytes = arena.array(Uint8Array, length * maxCharacters);
    kernel(arena.address(data), length, offsets.byteOffset, bytes.byteOffset);
    return [stringColumn(offsets, bytes.subarray(0, offsets[length]))];
  };
}

function numberWriter(type: FixedType, keepsZeros = false): FlatWriter {
  const signed = Number(isSigned(type));
  const scale = scaleOf(type);
  const maxCharacters = Math.ceil(type.width * Math.log10(256)) + NUMBER_MARKS;
  if (type.width > 8 || keepsZeros)
    return byKernel(maxCharacters, (source, count, offsets, bytes) =>
      kernels.wideDecimalsToText(source, type.width, count, signed, scale, Number(keepsZeros), offsets, bytes),
    );
  const unit = 10n ** BigInt(scale);
  const write = byKernel(maxCharacters, (source, count, offsets, bytes) =>
    kernels.decimalsToText(source, count, signed, unit, offsets, bytes),
  );
  return (column, arena) => write(convertNumbers(column as FixedColumn, type, types.UInt64, arena), arena);
}

/** For types with few values, each of which is written once. */
function byValue(type: DataType, format: Formatter): FlatWriter {
  const textsOf = (column: Column): StringColumn => columnOfTexts(columnValues(column, type).map(format));
  return (column, arena) => {
    if (column.length <= MAX_UNGROUPED_ROWS) return [textsOf(column)];
    const { keys, indexes } = toDictionary(column, type, arena);
    return [pickedPiece(textsOf(keys), indexes)];
  };
}

function timeWriter(type: FixedType, { timeZone, timeStyle }: TextOptions): FlatWriter {
  if (isTime(type) && timeStyle === 'unix_timestamp') return numberWriter(type, true);
  const isIso = isTime(type) && timeStyle === 'iso';
  const zone = isIso ? timeZoneNamed('UTC') : timeZoneOf(type, timeZone);
  const clock = isTime(type) ? ` %H:%i:%S${scaleOf(type) > 0 ? '.%f' : ''}` : '';
  const styled = (text: string): string => (isIso ? `${text.replace(' ', 'T')}Z` : text);
  const write = timeTextWriter(type, zone, styled(`%Y-%m-%d${clock}`));
  return (column, arena) => {
    const texts = write?.(column as FixedColumn, arena);
    if (texts) return [texts as StringColumn];
    // The kernel declines a year that has not four digits.
    const format = textFormatter({ ...type, timeZone: zone.name } as DataType, zone.name);
    return byValue(type, (value) => styled(format(value)))(column, arena);
  };
}

function clockTimeWriter(type: FixedType): FlatWriter {
  const write = byKernel(MAX_CLOCK_CHARACTERS, (source, count, offsets, bytes) =>
    kernels.clockTimesToText(source, count, scaleOf(type), offsets, bytes),
  );
  return (column, arena) => write(convertNumbers(column as FixedColumn, type, types.Int64, arena), arena);
}

export function scalarWriter(type: DataType, options: TextOptions): FlatWriter {
  switch (type.kind) {
    case 'Integer':
    case 'Interval':
    case 'Decimal':
      return numberWriter(type);
    case 'Float':
      return byKernel(MAX_FLOAT_CHARACTERS, kernels.floatsToText[type.width === 4 ? 'f32' : 'f64']);
    case 'BFloat16': {
      const write = scalarWriter(types.Float32, options);
      return (column, arena) => write(widenBFloat16(column as FixedColumn, arena), arena);
    }
    case 'Time':
    case 'Time64':
      return clockTimeWriter(type);
    case 'Date':
    case 'Date32':
    case 'DateTime':
    case 'DateTime64':
      return timeWriter(type, options);
    case 'Bool':
    case 'Enum':
      return byValue(type, textFormatter(type, options.timeZone));
    case 'UUID':
      return byKernel(UUID_CHARACTERS, kernels.uuidsToText);
    case 'IPv4':
    case 'IPv6':
      return byKernel(type.kind === 'IPv4' ? MAX_IPV4_CHARACTERS : MAX_IPV6_CHARACTERS, (source, ...rest) =>
        kernels.addressesToText(source, type.width, ...rest),
      );
    case 'FixedString':
      return (column, arena) => [
        stringColumn(sequence(column.length + 1, arena, 0, type.width), asBytes((column as FixedColumn).data)),
      ];
    case 'String':
    case 'AggregateFunction':
      return (column) => [column as StringColumn];
    case 'Nothing':
      return () => [''];
    case 'Array':
    case 'Map':
    case 'Tuple':
    case 'Nullable':
    case 'LowCardinality':
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
    case 'Unsupported':
      throw notSupported(`The type ${type.name}`);
  }
}
