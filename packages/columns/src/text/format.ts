// One value as text. The text has one character for each byte (see `decodeLatin1`), so no string is changed on the way.

import { decodeLatin1, encodeUtf8, MergeTreeError, notSupported } from '@mt/bytes';
import { withArena } from '@mt/kernels';
import { timeZoneOf } from '../time/time-zone.js';
import type { DataType, EnumType, TaggedType } from '../types/data-type.js';
import { isContainer, isNumber, isTagged, scaleOf, unwrapType } from '../types/predicates.js';
import { untagValue } from '../values/semi-structured.js';
import { columnFromValues } from '../values/to-column.js';
import type { Value } from '../values/value.js';
import { formatIPv4, formatIPv6, formatUuid } from './addresses.js';
import { formatClockTime } from './clock-times.js';
import { formatDate, formatDateTime, formatDateTime64 } from './dates.js';
import { quoteText } from './escapes.js';
import { formatDecimal, formatFloat } from './numbers.js';
import { objectWriter } from './object-texts.js';
import { joinPieces } from './pieces.js';

export type Formatter = (value: Value) => string;

export function unknownEnumNumber(type: EnumType, value: Value): MergeTreeError {
  return new MergeTreeError('UNKNOWN_ELEMENT_OF_ENUM', `${value} is not a member of ${type.name}`);
}

function enumFormatter(type: EnumType): Formatter {
  const names = new Map<Value, string>(type.members.map(([name, number]) => [number, decodeLatin1(encodeUtf8(name))]));
  return (value) => {
    const name = names.get(value);
    if (name === undefined) throw unknownEnumNumber(type, value);
    return name;
  };
}

function listFormatter(open: string, close: string, formatItem: (item: Value, index: number) => string): Formatter {
  return (value) => `${open}${(value as Value[]).map(formatItem).join(',')}${close}`;
}

function taggedFormatter(type: TaggedType, nullText: string, formatterOf: (inner: DataType) => Formatter): Formatter {
  return (value) => {
    const inner = untagValue(type, value);
    return inner ? formatterOf(inner.type)(inner.value) : nullText;
  };
}

/** The text that `toString` gives: a string as it is, with no quotes or escapes. NULL is the caller's to write. */
export function textFormatter(outerType: DataType, sessionZone: string): Formatter {
  const type = unwrapType(outerType);
  const zone = timeZoneOf(type, sessionZone);
  switch (type.kind) {
    case 'Integer':
    case 'Interval':
      return String;
    case 'Float':
      return (value) => formatFloat(value as number, type.width);
    case 'BFloat16':
      return (value) => formatFloat(value as number, 4);
    case 'Time':
    case 'Time64':
      return (value) => formatClockTime(BigInt(value as bigint), scaleOf(type));
    case 'Decimal':
      return (value) => formatDecimal(value as bigint, type.scale);
    case 'Bool':
      return (value) => (value ? 'true' : 'false');
    case 'Date':
    case 'Date32':
      return (value) => formatDate(value as number);
    case 'DateTime':
      return (value) => formatDateTime(value as number, zone);
    case 'DateTime64':
      return (value) => formatDateTime64(value as bigint, type.scale, zone);
    case 'Enum':
      return enumFormatter(type);
    case 'UUID':
      return (value) => formatUuid(value as bigint);
    case 'IPv4':
      return (value) => formatIPv4(value as number);
    case 'IPv6':
      return (value) => formatIPv6(value as Uint8Array);
    case 'Array':
      return listFormatter('[', ']', quotedFormatter(type.item, sessionZone));
    case 'Tuple': {
      const formatters = type.elements.map((element) => quotedFormatter(element, sessionZone));
      return listFormatter('(', ')', (item, index) => formatters[index](item));
    }
    case 'Map': {
      const [formatKey, formatValue] = type.item.elements.map((element) => quotedFormatter(element, sessionZone));
      return listFormatter(
        '{',
        '}',
        (pair) => `${formatKey((pair as Value[])[0])}:${formatValue((pair as Value[])[1])}`,
      );
    }
    case 'Variant':
    case 'Dynamic':
      return taggedFormatter(type, '', (inner) => textFormatter(inner, sessionZone));
    case 'JSON': {
      const write = objectWriter(type, { timeZone: sessionZone });
      return (value) =>
        withArena((arena) => decodeLatin1(joinPieces(write(columnFromValues(type, [value]), arena), 1, arena).bytes));
    }
    case 'Nothing':
      return () => '';
    case 'Unsupported':
      throw notSupported(`The type ${type.name}`);
    case 'String':
    case 'FixedString':
    case 'AggregateFunction':
      return (value) => decodeLatin1(value as Uint8Array);
  }
}

/** Whether the type's values stand in quotes inside an array or a VALUES row. */
export function isQuotedType(outerType: DataType): boolean {
  const type = unwrapType(outerType);
  return (
    !isNumber(type) && type.kind !== 'BFloat16' && type.kind !== 'Interval' && !isContainer(type) && !isTagged(type)
  );
}

/** The text that a value has inside an array or a VALUES row: `NULL`, `1`, `'it\'s'`. */
export function quotedFormatter(type: DataType, sessionZone: string): Formatter {
  if (isTagged(type)) return taggedFormatter(type, 'NULL', (inner) => quotedFormatter(inner, sessionZone));
  const format = textFormatter(type, sessionZone);
  const isQuoted = isQuotedType(type);
  return (value) => {
    if (value === null) return 'NULL';
    return isQuoted ? quoteText(format(value)) : format(value);
  };
}
