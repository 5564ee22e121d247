// Joins a partition whose build rows are too many for one table, and have too few keys for a hash to part them.

import { type JoinOutput, marksBuildRows, type NearestMatch } from '../../physical/hash-join.js';
import type { SortKey } from '../../plan/plan.js';
import { openBuffer, rangesWithinPartition, splitPartition } from '../exchange/exchange.js';
import type { PackedRows } from '../exchange/packed-rows.js';
import { workingBytes } from '../exchange/partition-buffer.js';
import { type JoinUnit, MATCHED_PROBE_ROWS, UNMATCHED_PROBE_ROWS } from './partition-joiner.js';
import { copyOfPiece, type PartitionedJoin, runsOf, type Share, shareOf, unitsInBlocks } from './shares.js';

/** What a unit has beside its probe rows. */
type Pass = Omit<JoinUnit, 'kind' | 'probe'>;

const unitOf = (pass: Pass, probe: readonly PackedRows[]): JoinUnit => ({
  ...pass,
  kind: 'join',
  build: pass.build.map(copyOfPiece),
  probe,
});

/** The probe rows against build rows that fit one table. With `keeps`, they can be read again. */
async function* unitsAgainst(
  { maxBytes }: PartitionedJoin,
  pass: Pass,
  probe: Share,
  keeps = false,
): AsyncGenerator<JoinUnit> {
  for (const run of runsOf(probe, maxBytes))
    yield unitOf(pass, await (keeps ? probe.buffer.copy(run) : probe.buffer.take(run)));
}

/** Moves the probe rows that a pass gives to a buffer of their own, and drops the rest. */
async function narrowed(partitioned: PartitionedJoin, pass: Pass, probe: Share): Promise<Share> {
  const { execution, lanes } = partitioned;
  const buffer = openBuffer(probe.buffer.fields, undefined, probe.buffer.limits, execution);
  for await (const unit of unitsAgainst(partitioned, pass, probe))
    for (const piece of await lanes[0].call('probeRowsOf', unit)) await buffer.add(0, piece);
  return shareOf(buffer, [0]);
}

/** One row of each key among the `earlier` rows and these: the first, or for ASOF the last by value. */
async function oneOfEachKey(
  { lanes, maxBytes }: PartitionedJoin,
  build: Share,
  earlier: PackedRows[] = [],
): Promise<PackedRows[]> {
  let kept = earlier;
  for (const slice of runsOf(build, maxBytes))
    kept = await lanes[0].call('oneOfEachKey', [...kept.map(copyOfPiece), ...(await build.buffer.copy(slice))]);
  return kept;
}

/** For a join that wants a row's first match, or none: each slice meets only the rows that those before it did not match. */
async function* sliceBySlice(
  partitioned: PartitionedJoin,
  build: Share,
  probe: Share,
  output: JoinOutput,
): AsyncGenerator<JoinUnit> {
  const slices = runsOf(build, partitioned.maxBytes);
  let rest = probe;
  for (const slice of slices) {
    const rows = await build.buffer.take(slice);
    if (slice === slices.at(-1)) yield* unitsAgainst(partitioned, { build: rows, output }, rest);
    else {
      if (output.pairs === 'first')
        yield* unitsAgainst(partitioned, { build: rows, output: MATCHED_PROBE_ROWS }, rest, true);
      const given = rest;
      rest = await narrowed(partitioned, { build: rows, output: UNMATCHED_PROBE_ROWS }, given);
      await given.buffer.close();
    }
    if (rest.rowCount === 0) break;
  }
  await rest.buffer.close();
}

/**
 * For ASOF, both sides are cut into the same ranges of the value. A row's match is then in its own range, or is the last
 * of its key in those before. `earlier` holds such rows, and it gives them anew.
 */
async function* rangeByRange(
  partitioned: PartitionedJoin,
  nearest: NearestMatch,
  [build, probe]: readonly Share[],
  earlier: PackedRows[],
  isOneValue = false,
): AsyncGenerator<JoinUnit, PackedRows[]> {
  const { execution, maxBytes } = partitioned;
  if (isOneValue || workingBytes(build) <= maxBytes) {
    const own = isOneValue ? await oneOfEachKey(partitioned, build) : await build.buffer.copy(build.pieces);
    yield* unitsAgainst(partitioned, { build: [...earlier, ...own] }, probe);
    return oneOfEachKey(partitioned, build, earlier);
  }
  const keysOf = (field: NearestMatch['build']): SortKey[] => [
    { ...field, descending: nearest.comparison.startsWith('less'), nullsFirst: false },
  ];
  const targetRows = (build.rowCount * maxBytes) / workingBytes(build) / 2;
  const routing = await rangesWithinPartition(build.buffer, build, keysOf(nearest.build), targetRows);
  const buffers = [
    await splitPartition(build.buffer, build, routing, execution),
    await splitPartition(probe.buffer, probe, { ...routing, keys: keysOf(nearest.probe) }, execution),
  ];
  let last = earlier;
  for (const index of buffers[0].partitions.keys())
    last = yield* rangeByRange(
      partitioned,
      nearest,
      buffers.map((buffer) => shareOf(buffer, [index])),
      last,
      index % 2 === 1,
    );
  for (const buffer of buffers) await buffer.close();
  return last;
}

export async function* skewedUnits(partitioned: PartitionedJoin, build: Share, all: Share): AsyncGenerator<JoinUnit> {
  const { join } = partitioned;
  const { pairs, conditions, nearest, keepsUnmatchedProbe } = join;
  const needsEveryRow = pairs === 'all' || marksBuildRows(join);
  const keys = await oneOfEachKey(partitioned, build);
  if (!needsEveryRow && conditions.length === 0 && !nearest)
    return yield* unitsAgainst(partitioned, { build: keys }, all);
  // Rows with other keys, or with NULL, may be most of the probe side, and need not meet every slice.
  if (keepsUnmatchedProbe)
    yield* unitsAgainst(partitioned, { build: keys, output: UNMATCHED_PROBE_ROWS, isByKeysAlone: true }, all, true);
  const probe = await narrowed(partitioned, { build: keys, output: MATCHED_PROBE_ROWS, isByKeysAlone: true }, all);
  const goesOn = !needsEveryRow || (keepsUnmatchedProbe && conditions.length > 0);
  if (needsEveryRow) yield* unitsInBlocks(partitioned, build, probe, { ...join, keepsUnmatchedProbe: false }, goesOn);
  if (nearest) yield* rangeByRange(partitioned, nearest, [build, probe], []);
  else if (goesOn)
    yield* sliceBySlice(partitioned, build, probe, {
      ...UNMATCHED_PROBE_ROWS,
      keepsUnmatchedProbe,
      pairs: needsEveryRow ? 'none' : pairs,
    });
  await probe.buffer.close();
}
