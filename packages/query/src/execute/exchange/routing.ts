// Which partition each row belongs to.
import { type Block, type Column, type Field, hashRows, sliceColumn, sortByBucket, takeRows } from '@mt/columns';
import { rangesOfRows } from '@mt/columns/internal';
import { type Arena, withArena } from '@mt/kernels';
import type { SortKey } from '../../plan/plan.js';
import { sortKeysOf } from '../sort.js';
import { joinColumns, type PackedRows, packRows, totalRows, unpackRows } from './packed-rows.js';

const HASH_BITS = 6;

/** The same `level` parts keys of the same types alike, on any thread. Each level parts them anew. */
export interface HashRouting {
  readonly kind: 'hash';
  readonly keys: readonly Field[];
  readonly level: number;
  /** For fewer partitions than usual, and so larger pieces: the logarithm of their count, from 1 up. */
  readonly bits?: number;
}

/** Partition `2n` lies between bounds `n - 1` and `n`, and the rows of partition `2n + 1` are all level with bound `n`. */
export interface RangeRouting {
  readonly kind: 'range';
  readonly keys: readonly SortKey[];
  /** A column for each key. */
  readonly bounds: Block;
  /** Rows past this many partitions are dropped. */
  readonly keptCount?: number;
}

export type Routing = HashRouting | RangeRouting;

/** Some rows of one partition, or, without one, rows that have yet to be routed. */
export interface Piece extends PackedRows {
  readonly partition?: number;
}

const bitsOf = ({ bits = HASH_BITS }: HashRouting): number => Math.min(bits, HASH_BITS);

export function partitionCountOf(routing: Routing): number {
  return routing.kind === 'hash' ? 2 ** bitsOf(routing) : routing.bounds.rowCount * 2 + 1;
}

function hashesAt({ keys, level }: HashRouting, columns: Column[], rowCount: number, arena: Arena): Uint32Array {
  const types = keys.map(({ type }) => type);
  const hashes = hashRows(columns, types, rowCount, arena);
  if (level === 0) return hashes;
  const multiplier = Math.imul(level, 0x9e3779b1) | 1;
  for (let row = 0; row < rowCount; row++) hashes[row] = Math.imul(hashes[row], multiplier);
  return hashes;
}

function rangesOf({ keys, bounds }: RangeRouting, columns: Column[], rowCount: number, arena: Arena): Uint32Array {
  const withBounds = columns.map((column, index) => joinColumns([column, bounds.columns[index]], arena));
  return rangesOfRows(sortKeysOf(keys, keys, withBounds, arena), rowCount, bounds.rowCount, arena);
}

/** A piece for each partition that has any of the rows, which keep their order in it. */
export function route({ fields, columns, rowCount }: Block, routing: Routing): Piece[] {
  if (routing.keys.length === 0) return [{ ...packRows(columns, rowCount), partition: 0 }];
  return withArena((arena) => {
    const keys = routing.keys.map(({ name }) => columns[fields.findIndex((field) => field.name === name)]);
    const count = partitionCountOf(routing);
    const { rows, starts } =
      routing.kind === 'hash'
        ? sortByBucket(hashesAt(routing, keys, rowCount, arena), count, arena, 32 - bitsOf(routing))
        : sortByBucket(rangesOf(routing, keys, rowCount, arena), count, arena);
    const keptCount = (routing.kind === 'range' ? routing.keptCount : undefined) ?? count;
    const ordered = columns.map((column) => takeRows(column, rows.subarray(0, starts[keptCount]), arena));
    const pieces: Piece[] = [];
    for (let partition = 0; partition < keptCount; partition++) {
      const start = starts[partition];
      const end = starts[partition + 1];
      if (start === end) continue;
      const sliced = ordered.map((column) => sliceColumn(column, start, end, arena));
      const { sizeBytes, bytes } = packRows(sliced, end - start);
      pieces.push({ partition, rowCount: end - start, sizeBytes, bytes });
    }
    return pieces;
  });
}

export interface RoutingTask {
  readonly fields: readonly Field[];
  readonly pieces: readonly PackedRows[];
  readonly routing: Routing;
}

export function routePieces({ fields, pieces, routing }: RoutingTask): Piece[] {
  const unpacked = pieces.map(unpackRows);
  return withArena((arena) => {
    const columns = fields.map((_, place) =>
      joinColumns(
        unpacked.map((each) => each[place]),
        arena,
      ),
    );
    return route({ fields, columns, rowCount: totalRows(pieces) }, routing);
  });
}
