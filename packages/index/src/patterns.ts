// The literal text that LIKE patterns and regular expressions demand, which is all that an index can use of them.
import { decodeLatin1, encodeLatin1 } from '@mt/bytes';

/** Text that a matching string must hold, and whether it must lie at the string's very start or end. */
export interface Fragment {
  readonly bytes: Uint8Array;
  readonly atStart: boolean;
  readonly atEnd: boolean;
}

/** The text between the wildcards of a LIKE pattern. The first is at the start and the last at the end, even if empty. */
export function likeFragments(pattern: Uint8Array): Fragment[] {
  const pieces = [''];
  for (const [symbol] of decodeLatin1(pattern).matchAll(/\\[%_\\]|./gs)) {
    if (symbol === '%' || symbol === '_') pieces.push('');
    else pieces[pieces.length - 1] += symbol.at(-1);
  }
  return pieces.map((text, index) => ({
    bytes: encodeLatin1(text),
    atStart: index === 0,
    atEnd: index === pieces.length - 1,
  }));
}

// One element of a regular expression: an escape, a class, a repeat count, a UTF-8 sequence or a byte.
const ELEMENT = /\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]|\{\d+(?:,\d*)?\}|[\xc0-\xff][\x80-\xbf]*|./gs;
// Flags change what text means, and these escapes run on past their first letter.
const BEYOND_US = /^\(\?(?!:)|^\\[\dxpPQ]/;

function literalOf(element: string): string | undefined {
  if (element[0] === '\\') return /^\\[^\w\x80-\xff]$/.test(element) ? element[1] : undefined;
  return /^[.^$*+?()[{|]/.test(element) ? undefined : element;
}

/** Each alternative at the top level, as its elements; a whole group is the one element `(`. */
function splitAlternatives(expression: string): string[][] | undefined {
  const alternatives: string[][] = [[]];
  let depth = 0;
  for (const { 0: element, index } of expression.matchAll(ELEMENT)) {
    if (BEYOND_US.test(expression.slice(index, index + 3))) return undefined;
    if (depth === 0 && element === '|') alternatives.push([]);
    else if (depth === 0) alternatives[alternatives.length - 1].push(element);
    if (element === '(') depth++;
    if (element === ')') depth--;
  }
  return alternatives;
}

function fragmentsOfAlternative(elements: readonly string[]): Fragment[] {
  const fragments: Fragment[] = [];
  const isRepeat = (element = ''): boolean => /^[*?{]/.test(element);
  let text = '';
  let atStart = false;
  const finish = (): void => {
    if (text) fragments.push({ bytes: encodeLatin1(text), atStart, atEnd: false });
    text = '';
  };
  for (const [index, element] of elements.entries()) {
    const next = elements[index + 1];
    const optional = isRepeat(next) || (next === '+' && isRepeat(elements[index + 2]));
    const literal = optional ? undefined : literalOf(element);
    if (literal !== undefined) text += literal;
    else {
      finish();
      atStart = index === 0 && element === '^' && !optional;
    }
  }
  finish();
  return fragments;
}

/** For each alternative of an RE2 expression, text that a match must hold. An empty list demands nothing. */
export function regexpFragments(expression: Uint8Array): Fragment[][] {
  return splitAlternatives(decodeLatin1(expression))?.map(fragmentsOfAlternative) ?? [[]];
}
