// Values and sizes for people. The packages' text has a character for each byte.
import { decodeLatin1, decodeUtf8, encodeLatin1, encodeUtf8 } from '@mt/bytes';
import { type DataType, parseFailure, textFormatter, textParser, type Value } from '@mt/columns';

export function valueFormatter(type: DataType): (value: Value) => string {
  const format = textFormatter(type, 'UTC');
  return (value) => (value === null ? 'NULL' : decodeUtf8(encodeLatin1(format(value))));
}

export function parseValue(typed: string, type: DataType): Value {
  const text = decodeLatin1(encodeUtf8(typed));
  const value = textParser(type, { timeZone: 'UTC', exact: true })(text);
  if (value === undefined) throw parseFailure(type, text);
  return value;
}

export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`;
}

export function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(bytes, 1)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${'KMGT'[power - 1]}iB`;
}
