import { claimMemory, spend } from './budget.js';

const MAX_DIRECT_LENGTH = 2 ** 16;
const PIECES_PER_JOIN = 2 ** 12;
const MATCH_STEPS = 128;

/**
 * `text.replace` for a global pattern that matches no empty text. V8's own lists all the matches before it calls for
 * the first, at about 100 bytes each, and cannot be stopped meanwhile.
 */
export function replaceMatches(
  text: string,
  pattern: RegExp,
  replace: (match: string, ...groups: string[]) => string,
): string {
  if (text.length <= MAX_DIRECT_LENGTH) return text.replace(pattern, replace);
  const joined: string[] = [];
  const pieces: string[] = [];
  let end = 0;
  for (const match of text.matchAll(pattern)) {
    pieces.push(text.slice(end, match.index), replace(match[0], ...match.slice(1)));
    end = match.index + match[0].length;
    if (pieces.length < PIECES_PER_JOIN) continue;
    joined.push(pieces.splice(0).join(''));
    claimMemory(joined[joined.length - 1].length);
    spend(PIECES_PER_JOIN * MATCH_STEPS);
  }
  return joined.concat(pieces, text.slice(end)).join('');
}
