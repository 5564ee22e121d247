import { decodeLatin1, encodeLatin1, encodeUtf8, notSupported } from '@mt/bytes';
import { timeZoneOf } from '../time/time-zone.js';
import type { DataType, EnumType, JsonType } from '../types/data-type.js';
import { cutToBFloat16 } from '../values/brain-float.js';
import type { Value } from '../values/value.js';
import { parseIPv4, parseIPv6, parseUuid } from './addresses.js';
import { parseClockTime } from './clock-times.js';
import { parseDate, parseTicks } from './dates.js';
import { parseDecimal, parseFloatText, parseInteger } from './numbers.js';

export interface ParseOptions {
  /** For times whose type names no zone. */
  readonly timeZone: string;
  /** Refuses what SQL would change to fit: 300 for a UInt8, 30 February, 1.999 for a Decimal(9, 2). */
  readonly exact?: boolean;
  /** With `exact`, still cuts the digits that are finer than the type keeps, as is right for data that comes in. */
  readonly cutsDigits?: boolean;
  /** Refuses that much of a date or a time, without `exact`: one outside the type's range, or 30 February. */
  readonly checksDates?: boolean;
  /** Takes a time only as `YYYY-MM-DD hh:mm:ss` or as a Unix time. Otherwise any common form will do. */
  readonly basicTimes?: boolean;
  /** Stands in for the system's time, by which a date without a year gets one. */
  readonly heldTimeMs?: number;
  /** Settings by their ClickHouse names, for the type that a text takes in a Dynamic. */
  readonly settings?: Readonly<Record<string, unknown>>;
  /** Without this, the JSON type is refused, and is passed over among a Variant's types. */
  readonly objectParser?: (type: JsonType) => Parser;
}

/** Takes text with one character for each byte. Gives `undefined` if it is not a value: `parseFailure` says why. */
export type Parser = (text: string) => Value | undefined;

const TRUE_TEXT = /^(true|t|yes|y|on|enabled?|1)$/i;
const FALSE_TEXT = /^(false|f|no|n|off|disabled?|0)$/i;

/** A member's number will do for its name, unless another member has that as a name. */
function enumParser({ members }: EnumType): Parser {
  const numbers = new Map(members.map(([, number]) => [String(number), number]));
  for (const [name, number] of members) numbers.set(decodeLatin1(encodeUtf8(name)), number);
  return (text) => numbers.get(text);
}

export function scalarParser(type: DataType, options: ParseOptions): Parser {
  const { timeZone, exact = false, cutsDigits } = options;
  const zone = timeZoneOf(type, timeZone);
  switch (type.kind) {
    case 'Integer':
    case 'Interval':
      return (text) => parseInteger(text, type, !exact);
    case 'Float':
      return (text) => parseFloatText(text, type.width);
    case 'BFloat16':
      return (text) => {
        const single = parseFloatText(text, 4);
        return single === undefined ? undefined : cutToBFloat16(single);
      };
    case 'Time':
      return (text) => {
        const seconds = parseClockTime(text, undefined, options);
        return seconds === undefined ? undefined : Number(seconds);
      };
    case 'Time64':
      return (text) => parseClockTime(text, type.scale, options);
    case 'Decimal':
      return (text) => parseDecimal(text, type, exact, cutsDigits);
    case 'Bool':
      return (text) => (TRUE_TEXT.test(text) || FALSE_TEXT.test(text) ? Number(TRUE_TEXT.test(text)) : undefined);
    case 'Date':
    case 'Date32':
      return (text) => parseDate(text, type.kind, exact, options.checksDates);
    case 'DateTime':
      return (text) => {
        const seconds = parseTicks(text, type.kind, 0, zone, options);
        return seconds === undefined ? undefined : Number(seconds);
      };
    case 'DateTime64':
      return (text) => parseTicks(text, type.kind, type.scale, zone, options);
    case 'Enum':
      return enumParser(type);
    case 'UUID':
      return parseUuid;
    case 'IPv4':
      return parseIPv4;
    case 'IPv6':
      return parseIPv6;
    case 'FixedString':
      return (text) => (text.length <= type.width ? encodeLatin1(text.padEnd(type.width, '\0')) : undefined);
    case 'String':
    case 'AggregateFunction':
      return encodeLatin1;
    case 'JSON':
      if (!options.objectParser) throw notSupported(`Parsing one value of ${type.name}`);
      return options.objectParser(type);
    case 'Nothing':
      return () => undefined;
    case 'Array':
    case 'Map':
    case 'Tuple':
    case 'Nullable':
    case 'LowCardinality':
    case 'Variant':
    case 'Dynamic':
    case 'Unsupported':
      throw notSupported(`The type ${type.name}`);
  }
}
