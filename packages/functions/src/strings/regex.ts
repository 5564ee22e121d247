import { createRequire } from 'node:module';
import { compareBytes, decodeUtf8, encodeUtf8, MergeTreeError } from '@mt/bytes';
import type { RE2JS } from 're2js';

/** Where each group of a match starts and ends, in bytes. Group 0 is the whole match. */
export type Match = readonly (readonly [start: number, end: number])[];

let library: typeof RE2JS | undefined;

/** Loading it takes 20 ms, which only the queries that use it should pay; and binding cannot await. */
function re2(): typeof RE2JS {
  library ??= createRequire(import.meta.url)('re2js').RE2JS as typeof RE2JS;
  return library;
}

/** The longest run of plain characters that every match has. It is empty where that is not obvious. */
function requiredLiteral(source: string): string {
  if (/\||\(\?[^:]|\\[^\W_dDsSwWbB]|\[\^?\]|\[:/.test(source)) return '';
  let depth = 0;
  const runs = [''];
  for (const [piece] of source.matchAll(/\[(?:\\.|[^\]\\])*\]|\{[^}]*\}|\\.|./gsu)) {
    const last = runs.length - 1;
    if (piece === '(') depth++;
    if (piece === ')') depth--;
    if (depth === 0 && /^(?:\\\W|[^\\^$.*+?()[{])$/su.test(piece)) runs[last] += piece.replace(/^\\/, '');
    else if (/^[*?{]/.test(piece)) runs.splice(last, 1, [...runs[last]].slice(0, -1).join(''), '');
    else runs.push('');
  }
  return runs.reduce((longest, run) => (run.length > longest.length && !run.includes('\ufffd') ? run : longest), '');
}

/** A pattern in RE2's syntax, matched in linear time. As in ClickHouse, a dot matches a line break too. */
export class Regex {
  readonly literal: Uint8Array;
  /** Whether holding `literal` is all that it takes to match. */
  readonly isLiteral: boolean;
  readonly #compiled: RE2JS;

  constructor(pattern: Uint8Array) {
    const source = decodeUtf8(pattern);
    try {
      this.#compiled = re2().compile(source, re2().DOTALL);
    } catch (cause) {
      throw new MergeTreeError(
        'CANNOT_COMPILE_REGEXP',
        `Bad regular expression '${source}': ${(cause as Error).message}`,
        { cause },
      );
    }
    const literal = requiredLiteral(source);
    this.literal = encodeUtf8(literal);
    this.isLiteral = literal === source;
  }

  get groupCount(): number {
    return this.#compiled.groupCount();
  }

  test(bytes: Uint8Array): boolean {
    return this.#compiled.test(bytes);
  }

  /** Up to `limit` matches that do not overlap. A group that took no part is empty. */
  matches(bytes: Uint8Array, limit = Number.POSITIVE_INFINITY): Match[] {
    const matcher = this.#compiled.matcher(bytes);
    const found: Match[] = [];
    while (found.length < limit && matcher.find()) {
      found.push(
        Array.from(
          { length: this.groupCount + 1 },
          (_, group) => [Math.max(matcher.start(group), 0), Math.max(matcher.end(group), 0)] as const,
        ),
      );
    }
    return found;
  }
}

/** Compiles patterns as rows bring them, and keeps the last, since a pattern is mostly the same in every row. */
export function regexCompiler(): (pattern: Uint8Array) => Regex {
  let last: { pattern: Uint8Array; regex: Regex } | undefined;
  return (pattern) => {
    if (!last || compareBytes(pattern, last.pattern) !== 0)
      last = { pattern: pattern.slice(), regex: new Regex(pattern) };
    return last.regex;
  };
}
