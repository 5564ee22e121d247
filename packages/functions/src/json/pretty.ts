import { claimMemory, decodeUtf8, encodeUtf8 } from '@mt/bytes';
import { types } from '@mt/columns';
import type { FunctionDefinition } from '../define/definition.js';
import { BadValue, BYTES, constant, formula, INTEGER, optional } from '../define/formula.js';

const MAX_INDENT = 32;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|\[\s*\]|\{\s*\}|[[\]{},:]|\s+/g;

/** It goes by tokens, so that numbers keep their digits, and keys their order. */
function prettyPrint(bytes: Uint8Array, indent = 4): Uint8Array {
  if (indent < 0 || indent > MAX_INDENT) throw new BadValue(`the indent must be from 0 to ${MAX_INDENT}`);
  const text = decodeUtf8(bytes);
  try {
    JSON.parse(text);
  } catch {
    throw new BadValue('the text is not JSON');
  }
  let depth = 0;
  function newLine(change: number): string {
    depth += change;
    claimMemory(depth * indent);
    return `\n${' '.repeat(depth * indent)}`;
  }
  function laidOut(token: string): string {
    if (token[0] === '"') return JSON.stringify(JSON.parse(token));
    if (token === '[' || token === '{') return token + newLine(1);
    if (token === ']' || token === '}') return newLine(-1) + token;
    if (token === ',') return token + newLine(0);
    return token === ':' ? ': ' : token.replace(/\s/g, '');
  }
  return encodeUtf8(text.replace(TOKEN, laidOut));
}

export const prettyPrinters = (): FunctionDefinition[] => [
  formula(
    'prettyPrintJSON',
    'JSON laid out in lines.',
    [BYTES, optional(constant(INTEGER))],
    types.String,
    prettyPrint,
  ),
];
