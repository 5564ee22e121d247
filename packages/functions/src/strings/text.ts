import { decodeLatin1, encodeLatin1 } from '@mt/bytes';
import { type DataType, isStringLike, types, type Value } from '@mt/columns';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { rowByRow } from '../define/templates.js';

export function expectString(call: Call, index: number): DataType {
  return call.expect(index, isStringLike, 'a string');
}

/** `rowByRow` for a string result, with every string as text that has one character for each byte. */
export function textByText<Args extends unknown[]>(
  call: Call,
  compute: (...args: Args) => string,
  type: DataType = types.String,
): Implementation {
  const asText = (value: Value): unknown => (value instanceof Uint8Array ? decodeLatin1(value) : value);
  return rowByRow(call, type, (...values: Value[]) => encodeLatin1(compute(...(values.map(asText) as Args))));
}

/** Cuts byte text into UTF-8 sequences. */
export function codePoints(text: string): string[] {
  return text.match(/[^\x80-\xbf][\x80-\xbf]*|[\x80-\xbf]/g) ?? [];
}
