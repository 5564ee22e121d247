// Pairs and queries inside text.
import { decodeLatin1 } from '@mt/bytes';
import { isStringLike, mapType, types } from '@mt/columns';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import { bindFormula, formula, STRING, TEXT } from '../define/formula.js';

const QUERY_TOKEN =
  /(\s+|--[^\n]*|\/\*.*?\*\/)|('(?:\\.|''|[^'\\])*'|\$\w*\$[^$]*\$\w*\$|\.?\d(?:[eE][-+]|[\w.])*)|(\w+|`[^`]*`|"[^"]*")|./gs;
/** What a literal is while a query is rewritten. No query has this character, as it is not a byte. */
const LITERAL = '\u0100';
const LONG_NAME = 36;

/** Literals become `?`, lists of them `?..`, and names that look generated `` `?` ``. */
function normalizeQuery(query: string, keepsNames: boolean): string {
  const rewritten = query.replace(QUERY_TOKEN, (token, space, literal, name, at: number) => {
    if (space || literal) return space ? ' ' : LITERAL;
    const looksGenerated = name && (name.length >= LONG_NAME || /\s/.test(name) || name.replace(/\D/g, '').length > 2);
    return looksGenerated && !keepsNames && query[at + token.length] !== '(' ? '`?`' : token;
  });
  return rewritten
    .replace(/ +/g, ' ')
    .replace(/\u0100(?: ?, ?-?\u0100)+/g, '?..')
    .replaceAll(LITERAL, '?');
}

function characterClass(characters: string): string {
  return characters.replace(/./gs, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

function bindPairs(call: Call): Implementation {
  const [equals, separators, quote] = [':', ' ,;', '"'].map((standard, index) =>
    call.args.length > index + 1
      ? decodeLatin1(call.expect(index + 1, isStringLike, 'a string') && (call.constant(index + 1) as Uint8Array))
      : standard,
  );
  if (equals.length !== 1 || quote.length !== 1)
    throw call.error('BAD_ARGUMENTS', 'the sign between a key and its value, and the quote, must be one byte each');
  if (equals === quote || separators.includes(equals) || separators.includes(quote))
    throw call.error('BAD_ARGUMENTS', 'a character cannot have two meanings');
  const [sign, gaps, mark] = [equals, separators, quote].map(characterClass);
  const quoted = `${mark}([^${mark}]*)${mark}`;
  // A key with no sign after it is matched too, and dropped, so that the search never starts again inside it.
  const pair = new RegExp(
    `(?:${quoted}|([^${sign}${gaps}${mark}]+))(${sign}(?:${quoted}|([^${gaps}${mark}]*)(?=[${gaps}]|$)))?`,
    'g',
  );
  return bindFormula<Parameter<string>[]>(call, [TEXT], mapType(types.String, types.String), (text) =>
    [...text.matchAll(pair)].flatMap(([, quotedKey, key = quotedKey, rest, quotedValue, value = quotedValue]) =>
      rest && key ? [[key, value]] : [],
    ),
  );
}

export const markupFunctions = (): FunctionDefinition[] => [
  formula(
    'normalizeQuery',
    'A query with its literals, and names that look generated, replaced by ?.',
    [STRING],
    types.String,
    (query) => normalizeQuery(query, false),
  ),
  formula('normalizeQueryKeepNames', 'A query with its literals replaced by ?.', [STRING], types.String, (query) =>
    normalizeQuery(query, true),
  ),
  {
    name: 'extractKeyValuePairs',
    sqlAliases: ['str_to_map'],
    aliases: ['mapFromString'],
    description: 'A map of the key:value pairs in text. Further arguments are the sign, the separators and the quote.',
    arity: [1, 4],
    bind: bindPairs,
  },
];
