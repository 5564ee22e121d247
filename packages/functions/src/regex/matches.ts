// What functions make of a block's matches. Results are cut from the block by ranges, with no string for a row.

import { decodeLatin1 } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  concatColumns,
  copyColumn,
  type DataType,
  fixedColumn,
  isStringLike,
  KeyTable,
  type StringColumn,
  sortByBucket,
  stringColumn,
  takeNumbers,
  takeRows,
  types,
} from '@mt/columns';
import { checkColumnBytes } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { withArena } from '@mt/kernels';
import { kernels, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { textReader } from '../define/formula.js';
import { columnOfResults } from '../define/results.js';
import { columnOf } from '../define/scalar.js';
import { fillStrings, stringsOf } from '../vectors/strings.js';
import type { Matches, Regex } from './regex.js';

/** Collects ranges of the heap's bytes, to be copied into a string column. */
export class Pieces {
  count = 0;
  readonly #ranges: Uint32Array;
  readonly #arena: Arena;
  #byteCount = 0;

  constructor(maxPieces: number, arena: Arena) {
    checkColumnBytes(maxPieces * 8);
    this.#ranges = arena.array(Uint32Array, maxPieces * 2);
    this.#arena = arena;
  }

  /** `start` and `end` count from `address`. */
  add(address: number, start: number, end: number): void {
    this.#ranges[this.count * 2] = address + start;
    this.#ranges[this.count++ * 2 + 1] = address + end;
    this.#byteCount += end - start;
  }

  /** The strings made of the pieces up to each of `ends`, which starts with 0. */
  joined(ends: Uint32Array): StringColumn {
    const { offsets, bytes } = this.column();
    return stringColumn(takeNumbers(offsets, ends, this.#arena), bytes);
  }

  column(): StringColumn {
    return fillStrings(this.count, this.#byteCount, this.#arena, (offsets, bytes) =>
      kernels.copyRanges(0, this.#ranges.byteOffset, this.count, offsets, bytes),
    );
  }
}

/** One group of each string's first match, or else nothing. */
export function firstGroups(
  { bytes, length }: StringColumn,
  { offsets, spans, stride }: Matches,
  group: number,
  arena: Arena,
): StringColumn {
  const [firsts, ends] = [offsets.subarray(0, length), offsets.subarray(1)].map((numbers) => fixedColumn(numbers));
  const call = scalars.groupOfFirstMatch(firsts, ends, group, spans, stride, bytes.byteOffset);
  return columnOf(call, types.String, length, arena) as StringColumn;
}

/** For each string, an array with one group of each match. An empty match ends the search. */
export function allGroups(
  strings: StringColumn,
  { offsets, spans, stride }: Matches,
  group: number,
  arena: Arena,
): ArrayColumn {
  const pieces = new Pieces(offsets[strings.length], arena);
  const ends = arena.zeros(Uint32Array, strings.length + 1);
  const address = strings.bytes.byteOffset;
  for (let row = 0; row < strings.length; row++) {
    for (let at = offsets[row] * stride; at < offsets[row + 1] * stride && spans[at] < spans[at + 1]; at += stride)
      pieces.add(address, spans[at + group * 2], spans[at + group * 2 + 1]);
    ends[row + 1] = pieces.count;
  }
  return arrayColumn(ends, pieces.column());
}

/** For each string, an array of what lies between its matches, up to the first empty one. */
export function betweenMatches(
  strings: StringColumn,
  { offsets, spans, stride }: Matches,
  maxCount: number,
  arena: Arena,
): ArrayColumn {
  const pieces = new Pieces(strings.length + offsets[strings.length], arena);
  const ends = arena.zeros(Uint32Array, strings.length + 1);
  const source = strings.bytes.byteOffset;
  for (let row = 0; row < strings.length; row++) {
    let start = strings.offsets[row];
    const end = Math.min(offsets[row + 1], offsets[row] + maxCount) * stride;
    for (let at = offsets[row] * stride; at < end && spans[at] < spans[at + 1]; at += stride) {
      pieces.add(source, start, spans[at]);
      start = spans[at + 1];
    }
    if (pieces.count - ends[row] < maxCount) pieces.add(source, start, strings.offsets[row + 1]);
    ends[row + 1] = pieces.count;
  }
  return arrayColumn(ends, pieces.column());
}

/** `replacement` is made of bytes, and of numbers that stand for groups. */
export function replaceMatches(
  strings: StringColumn,
  { offsets, spans, stride }: Matches,
  replacement: readonly (Uint8Array | number)[],
  arena: Arena,
): StringColumn {
  const pieces = new Pieces(strings.length + offsets[strings.length] * (replacement.length + 1), arena);
  const parts = replacement.map((part) =>
    typeof part === 'number'
      ? { group: part, address: 0, size: 0 }
      : { group: -1, address: arena.address(part), size: part.length },
  );
  const ends = arena.zeros(Uint32Array, strings.length + 1);
  const source = strings.bytes.byteOffset;
  for (let row = 0; row < strings.length; row++) {
    let copied = strings.offsets[row];
    for (let at = offsets[row] * stride; at < offsets[row + 1] * stride; at += stride) {
      if (copied < spans[at]) pieces.add(source, copied, spans[at]);
      for (let place = 0; place < parts.length; place++) {
        const { group, address, size } = parts[place];
        if (group < 0) pieces.add(address, 0, size);
        else pieces.add(source, spans[at + group * 2], spans[at + group * 2 + 1]);
      }
      copied = spans[at + 1];
    }
    if (copied < strings.offsets[row + 1]) pieces.add(source, copied, strings.offsets[row + 1]);
    ends[row + 1] = pieces.count;
  }
  return pieces.joined(ends);
}

/** The groups of each match in one string, as byte text, and where the match starts. */
export function matchesIn(text: string, regex: Regex, limit?: number): { start: number; groups: string[] }[] {
  return withArena((arena) => {
    const { offsets, spans, stride } = regex.find(
      stringsOf(columnOfResults(types.String, [text]), arena),
      arena,
      limit,
    );
    return Array.from({ length: offsets[1] }, (_, match) => {
      const own = spans.subarray(match * stride);
      return {
        start: own[0],
        groups: Array.from({ length: stride / 2 }, (_, group) => text.slice(own[group * 2], own[group * 2 + 1])),
      };
    });
  });
}

/** For a function of a string and of patterns, which may differ by row: rows that share them are done together. */
export function bindByPatterns(
  call: Call,
  type: DataType,
  prepare: (...patterns: string[]) => (strings: StringColumn, arena: Arena) => Column,
): Implementation {
  call.expectAll(isStringLike, 'a string');
  const constants = call.args.slice(1).map(({ constant }) => constant as Uint8Array | undefined);
  if (constants.every((given) => given !== undefined)) {
    const apply = prepare(...constants.map(decodeLatin1));
    return { type, run: ([column], _, arena) => apply(stringsOf(column, arena), arena) };
  }
  return {
    type,
    canThrow: true,
    run([column, ...patterns], rowCount, arena) {
      const table = new KeyTable(call.types.slice(1), arena);
      const { rows, starts } = sortByBucket(table.insert(patterns, rowCount, arena), table.size, arena);
      const readers = patterns.map((pattern, index) => textReader(pattern, call.types[index + 1]));
      const results = Array.from({ length: table.size }, (_, bucket) =>
        withArena((scratch) => {
          const own = rows.subarray(starts[bucket], starts[bucket + 1]);
          const apply = prepare(...readers.map((read) => read(own[0])));
          return copyColumn(apply(stringsOf(takeRows(column, own, scratch), scratch), scratch), arena);
        }),
      );
      const places = arena.array(Uint32Array, rowCount);
      for (let place = 0; place < rowCount; place++) places[rows[place]] = place;
      return takeRows(concatColumns(results, arena), places, arena);
    },
  };
}
