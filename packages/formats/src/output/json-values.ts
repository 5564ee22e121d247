// One value as JSON. The text has a character for each byte.
import { replaceMatches } from '@mt/bytes';
import {
  type DataType,
  type Formatter,
  isContainer,
  isQuotedType,
  textFormatter,
  unwrapType,
  type Value,
} from '@mt/columns';
import type { Settings } from '../settings.js';
import { withNull } from './delimited.js';
import { NULL_SIGN } from './display.js';
import { byteText } from './row-writer.js';

export interface JsonOptions {
  readonly timeZone: string;
  readonly settings: Settings;
  /** If set, tuples, maps and arrays of anything nested take a line for each member, indented from this. */
  readonly indent?: string;
  /** One level of that. It is a tab by default. */
  readonly step?: string;
}

const ESCAPES: Readonly<Record<string, string>> = {
  '/': '\\/',
  '\xe2\x80\xa8': '\\u2028',
  '\xe2\x80\xa9': '\\u2029',
};

// All below a space, quotes, slashes, and the two line separators that JavaScript once refused in a string.
const NEEDS_ESCAPE = /[^ -\xff]|["\\/]|\xe2\x80[\xa8\xa9]/g;

export function quoteJson(text: string, settings: Settings): string {
  const escaped = replaceMatches(text, NEEDS_ESCAPE, (found) => {
    if (found === '/' && !settings.output_format_json_escape_forward_slashes) return found;
    const sequence = ESCAPES[found] ?? JSON.stringify(found).slice(1, -1);
    return sequence.startsWith('\\u') ? `\\u${sequence.slice(2).toUpperCase()}` : sequence;
  });
  return `"${escaped}"`;
}

function quotesNumber(type: DataType, settings: Settings): boolean {
  if (type.kind === 'Decimal') return settings.output_format_json_quote_decimals;
  if (type.kind === 'Float') return type.width === 8 && settings.output_format_json_quote_64bit_floats;
  const isWide = (type.kind === 'Integer' || type.kind === 'Interval') && type.width >= 8;
  return isWide && settings.output_format_json_quote_64bit_integers;
}

function scalarFormatter(type: DataType, { timeZone, settings }: JsonOptions): Formatter {
  const format = textFormatter(type, timeZone);
  const quoted: Formatter = (value) => quoteJson(format(value), settings);
  const usual = isQuotedType(type) || quotesNumber(type, settings) ? quoted : format;
  if (type.kind !== 'Float') return usual;
  const notFinite = settings.output_format_json_quote_denormals ? quoted : () => 'null';
  return (value) => (Number.isFinite(value) ? usual(value) : notFinite(value));
}

export function enclose(brackets: string, members: readonly string[], indent?: string, step = '\t'): string {
  if (indent === undefined || members.length === 0) return brackets[0] + members.join(',') + brackets[1];
  return `${brackets[0]}\n${indent}${step}${members.join(`,\n${indent}${step}`)}\n${indent}${brackets[1]}`;
}

function plainFormatter(type: DataType, options: JsonOptions): Formatter {
  if (!isContainer(type)) return scalarFormatter(type, options);
  const { indent, step = '\t', settings } = options;
  const inner = { ...options, indent: indent === undefined ? undefined : indent + step };
  const colon = indent === undefined ? ':' : ': ';
  switch (type.kind) {
    case 'Array': {
      const format = jsonFormatter(type.item, inner);
      const itemIndent = isContainer(type.item) ? indent : undefined;
      return (value) => enclose('[]', (value as Value[]).map(format), itemIndent, step);
    }
    case 'Tuple': {
      const formatters = type.elements.map((element) => jsonFormatter(element, inner));
      const names = settings.output_format_json_named_tuples_as_objects ? type.names : undefined;
      const keys = names?.map((name) => quoteJson(byteText(name), settings) + colon);
      const formatMember = (item: Value, index: number): string => (keys?.[index] ?? '') + formatters[index](item);
      return (value) => enclose(keys ? '{}' : '[]', (value as Value[]).map(formatMember), indent, step);
    }
    case 'Map': {
      const formatKey = textFormatter(type.key, options.timeZone);
      const formatValue = jsonFormatter(type.value, inner);
      const formatPair = ([key, item]: Value[]): string =>
        quoteJson(formatKey(key), settings) + colon + formatValue(item);
      return (value) => enclose('{}', (value as Value[][]).map(formatPair), indent, step);
    }
  }
}

export function jsonFormatter(type: DataType, options: JsonOptions): Formatter {
  return withNull(plainFormatter(unwrapType(type), options), 'null');
}

/** For the formats with `Strings` in their names: the value's plain text, as a JSON string. */
export function jsonStringFormatter(type: DataType, { timeZone, settings }: JsonOptions): Formatter {
  const format = withNull(textFormatter(type, timeZone), byteText(NULL_SIGN));
  return (value) => quoteJson(format(value), settings);
}
