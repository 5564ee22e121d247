// Pairs and queries inside text.
import { decodeLatin1 } from '@mt/bytes';
import { type ArrayColumn, arrayColumn, arrayType, isStringLike, mapType, tupleColumn, types } from '@mt/columns';
import { PairRole, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { formula, STRING } from '../define/formula.js';
import { columnOf } from '../define/scalar.js';
import { expectString } from './text.js';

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
  expectString(call, 0);
  const roles = new Uint8Array(256);
  for (const separator of separators) roles[separator.charCodeAt(0)] = PairRole.separator;
  roles[equals.charCodeAt(0)] = PairRole.sign;
  roles[quote.charCodeAt(0)] = PairRole.quote;
  return {
    type: mapType(types.String, types.String),
    run([text], rowCount, arena) {
      const [keys, values] = [false, true].map(
        (wantsValues) =>
          columnOf(
            scalars.halvesOfPairs(text, roles, wantsValues),
            arrayType(types.String),
            rowCount,
            arena,
          ) as ArrayColumn,
      );
      return arrayColumn(keys.offsets, tupleColumn([keys.items, values.items]));
    },
  };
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
