import { borrowMemory, MergeTreeError, spend } from '@mt/bytes';
import type { StringColumn } from '@mt/columns';
import { sliceColumn } from '@mt/columns';
import { checkColumnBytes } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { RE2JS } from 're2js';
import { loadRe2 } from '#re2';
import { findPositions } from '../strings/search.js';
import { fromByteText } from '../strings/text.js';
import { emptiness, nonZeroNumbers } from '../vectors/outcomes.js';
import { addressesOf, stringsOf } from '../vectors/strings.js';
import type { Program } from './program.js';
import { ASCII_BITS_BYTES, compileRegex } from './program.js';
import { RegexParser, UncommonSyntax } from './syntax.js';

/** The matches in a block of strings. */
export interface Matches {
  /** The matches of a row are those from `offsets[row]` up to `offsets[row + 1]`. */
  readonly offsets: Uint32Array;
  /**
   * For each match, where each group starts and ends in the block's bytes. Group 0 is the whole match, and one that
   * took no part is empty.
   */
  readonly spans: Uint32Array;
  /** The numbers in `spans` for each match. */
  readonly stride: number;
}

/** The kernel's memory grows with the pattern times the longest string. Past this, re2js does the work. */
const MAX_WORK_BYTES = 2 ** 28;
const BYTES_PER_RETRY = 12;
const FORK_STEPS = 4;
const RE2_BYTE_STEPS = 64;
const RE2_MATCH_STEPS = 1024;
const SAMPLED_ROWS = 32;
const MAX_KEPT_PATTERNS = 256;

let library: typeof RE2JS | undefined;

function compileWithRe2(source: string): RE2JS {
  library ??= loadRe2();
  try {
    return library.compile(source, library.DOTALL);
  } catch (cause) {
    const problem = `Bad regular expression '${source}': ${(cause as Error).message}`;
    throw new MergeTreeError('CANNOT_COMPILE_REGEXP', problem, { cause });
  }
}

function longestRow({ offsets, length }: StringColumn): number {
  let longest = 0;
  for (let row = 0; row < length; row++) longest = Math.max(longest, offsets[row + 1] - offsets[row]);
  return longest;
}

/** A pattern in RE2's syntax, matched in linear time. As in ClickHouse, a dot matches a line break too. */
export class Regex {
  readonly groupCount: number;
  readonly #source: string;
  readonly #program: Program | undefined;
  #general: RE2JS | undefined;

  constructor(source: string) {
    this.#source = source;
    try {
      const parser = new RegexParser(source);
      this.#program = compileRegex(parser.parse());
      this.groupCount = parser.groupCount;
    } catch (error) {
      if (!(error instanceof UncommonSyntax)) throw error;
      this.#general = compileWithRe2(source);
      this.groupCount = this.#general.groupCount();
    }
  }

  /** Marks the strings that match. The column is one that `stringsOf` gave. */
  test(strings: StringColumn, arena: Arena): Uint8Array {
    if (this.#program?.isLiteral) return nonZeroNumbers(findPositions(strings, this.#program.literal, arena), arena);
    return emptiness(this.find(strings, arena, 1).offsets, false, arena);
  }

  /** Up to `limit` matches in each string, which do not overlap. The column is one that `stringsOf` gave. */
  find(strings: StringColumn, arena: Arena, limit = 2 ** 31 - 1): Matches {
    return (
      (this.#program && this.#findByKernel(this.#program, strings, limit, arena)) ?? this.#findByRe2(strings, limit)
    );
  }

  #findByKernel(program: Program, strings: StringColumn, limit: number, arena: Arena): Matches | undefined {
    const stride = (this.groupCount + 1) * 2;
    const { words, forkCount, firstBytes, leadingSet, literal, isAnchored } = program;
    const places = longestRow(strings) + 1;
    const retryBytes = (places * (forkCount + stride) + words.length) * BYTES_PER_RETRY;
    if (retryBytes > MAX_WORK_BYTES) return undefined;
    spend(strings.bytes.length * (forkCount + 1) * FORK_STEPS);
    // An anchored pattern fails on its first bytes, sooner than a search of the whole string would.
    const candidates = literal.length > 0 && !isAnchored ? this.#candidates(strings, literal, arena) : 0;
    const starts = [
      arena.address(firstBytes) + ASCII_BITS_BYTES,
      leadingSet,
      Number(isAnchored),
      Number(program.isStraight),
    ] as const;
    const pattern = [arena.address(words), ...starts, forkCount, stride] as const;
    const work = [arena.allocate(places * forkCount + 16), arena.allocate(retryBytes)] as const;
    const offsets = arena.zeros(Uint32Array, strings.length + 1);
    let spans: Uint32Array = new Uint32Array();
    for (let row = 0, capacity = strings.length + 16; row < strings.length; capacity *= 2) {
      checkColumnBytes(capacity * stride * 4);
      const larger = arena.array(Uint32Array, capacity * stride);
      larger.set(spans);
      spans = larger;
      const rows = [...addressesOf(strings), candidates, row, strings.length] as const;
      row = kernels.findMatches(...pattern, ...work, ...rows, limit, offsets.byteOffset, spans.byteOffset, capacity);
    }
    return { offsets, spans, stride };
  }

  /** The address of the literal's position in each row, or 0 if it is in so many that seeking it would save nothing. */
  #candidates(strings: StringColumn, literal: Uint8Array, arena: Arena): number {
    if (strings.length > SAMPLED_ROWS * 8) {
      const sample = stringsOf(sliceColumn(strings, 0, SAMPLED_ROWS, arena), arena);
      if (!findPositions(sample, literal, arena).includes(0)) return 0;
    }
    return findPositions(strings, literal, arena).byteOffset;
  }

  #findByRe2(strings: StringColumn, limit: number): Matches {
    this.#general ??= compileWithRe2(this.#source);
    const offsets = new Uint32Array(strings.length + 1);
    const spans: number[] = [];
    for (let row = 0; row < strings.length; row++) {
      const start = strings.offsets[row];
      spend((strings.offsets[row + 1] - start + 1) * (this.#source.length + RE2_BYTE_STEPS));
      const matcher = this.#general.matcher(strings.bytes.subarray(start, strings.offsets[row + 1]));
      let count = 0;
      for (; count < limit && matcher.find(); count++) {
        spend(RE2_MATCH_STEPS);
        borrowMemory(this.groupCount * 32 + 32);
        for (let group = 0; group <= this.groupCount; group++)
          spans.push(start + Math.max(matcher.start(group), 0), start + Math.max(matcher.end(group), 0));
      }
      offsets[row + 1] = offsets[row] + count;
    }
    return { offsets, spans: Uint32Array.from(spans), stride: (this.groupCount + 1) * 2 };
  }
}

const compiled = new Map<string, Regex>();

/** `pattern` is byte text. Patterns that come row by row mostly repeat, so recent ones are kept. */
export function regexFor(pattern: string): Regex {
  const regex = compiled.get(pattern) ?? new Regex(fromByteText(pattern));
  if (compiled.size === MAX_KEPT_PATTERNS) compiled.clear();
  compiled.set(pattern, regex);
  return regex;
}
