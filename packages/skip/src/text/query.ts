// What is asked of a text index, in its own terms.

/** Chooses tokens by going through the dictionary. */
export type TokenPattern =
  | { readonly kind: 'holding'; readonly bytes: Uint8Array; readonly atStart: boolean; readonly atEnd: boolean }
  /** `bytes` are lower-case ASCII. Some more tokens may be chosen. */
  | { readonly kind: 'holdingAnyCase'; readonly bytes: Uint8Array }
  /** Those in which a malformed UTF-8 sequence has swallowed what follows it. */
  | { readonly kind: 'malformed' }
  | { readonly kind: 'every' };

/** A set of rows. */
export type TextQuery =
  /** With no tokens, it has no rows. */
  | { readonly kind: 'anyToken'; readonly tokens: readonly Uint8Array[] }
  /** It has one token or more. If `isLoose`, the search may pass over tokens that would rule out little. */
  | { readonly kind: 'allTokens'; readonly tokens: readonly Uint8Array[]; readonly isLoose: boolean }
  | { readonly kind: 'scan'; readonly pattern: TokenPattern }
  | { readonly kind: 'not'; readonly operand: TextQuery }
  /** With one operand or more. */
  | { readonly kind: 'and' | 'or'; readonly operands: readonly TextQuery[] };

export const NO_ROWS: TextQuery = { kind: 'anyToken', tokens: [] };

/** `undefined` stands for all the rows. */
export function allOf(queries: readonly (TextQuery | undefined)[]): TextQuery | undefined {
  const operands = queries.filter((query) => query !== undefined);
  return operands.length > 1 ? { kind: 'and', operands } : operands[0];
}

/** Single tokens are joined into one list, so that they share one bitmap. */
export function anyOf(queries: readonly (TextQuery | undefined)[]): TextQuery | undefined {
  if (!queries.every((query) => query !== undefined)) return undefined;
  const listOf = (query: TextQuery): readonly Uint8Array[] | undefined =>
    query.kind === 'anyToken' || (query.kind === 'allTokens' && query.tokens.length === 1) ? query.tokens : undefined;
  const others = queries.filter((query) => !listOf(query));
  const listed: TextQuery = { kind: 'anyToken', tokens: queries.flatMap((query) => listOf(query) ?? []) };
  const operands = listed.tokens.length > 0 || others.length === 0 ? [listed, ...others] : others;
  return operands.length > 1 ? { kind: 'or', operands } : operands[0];
}

/** Whether it goes through the whole dictionary each time. What the last two patterns find is remembered. */
export function scansDictionary(query: TextQuery): boolean {
  if (query.kind === 'not') return scansDictionary(query.operand);
  if ('operands' in query) return query.operands.some(scansDictionary);
  if (query.kind !== 'scan') return false;
  const { pattern } = query;
  return pattern.kind === 'holdingAnyCase' || (pattern.kind === 'holding' && !pattern.atStart);
}
