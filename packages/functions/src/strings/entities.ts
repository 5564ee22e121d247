import { decodeLatin1, encodeUtf8 } from '@mt/bytes';
import { types } from '@mt/columns';
import { decodeHTMLStrict } from 'entities/decode';
import type { FunctionDefinition } from '../define/definition.js';
import { formula, STRING } from '../define/formula.js';

const REFERENCE = /&(?:#(\d+|[xX][\da-fA-F]+)|[A-Za-z][A-Za-z\d]*);/g;

/** A number is always a code point, where a browser would read some as Windows-1252. */
function decodeReference(reference: string, digits: string | undefined): string {
  const number = Number(`0${digits}`);
  if (number > 0x10ffff) return reference;
  return decodeLatin1(encodeUtf8(digits ? String.fromCodePoint(number) : decodeHTMLStrict(reference)));
}

export const definitions = (): FunctionDefinition[] => [
  formula(
    'decodeHTMLComponent',
    "Replaces HTML's named and numbered references by their characters.",
    [STRING],
    types.String,
    (text) => text.replace(REFERENCE, decodeReference),
  ),
];
