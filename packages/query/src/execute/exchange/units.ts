// The receiving end of an exchange: it turns a buffer's partitions into units of work of a size that a lane can hold.

import type { Overflow, RowSpan } from '../../physical/units.js';
import type { SortKey } from '../../plan/plan.js';
import type { Execution } from '../execution.js';
import type { Assignment } from '../flow.js';
import type { LaneHandle, PackedUnit } from '../lane.js';
import { nextHashLevel, rangesWithinPartition, splitPartition } from './exchange.js';
import { totalRows } from './packed-rows.js';
import { type Partition, type PartitionBuffer, runsWithin, workingBytes } from './partition-buffer.js';

// Small partitions go together up to this size, which fits the cache.
const TARGET_UNIT_BYTES = 3 * 2 ** 20;
const MAX_UNIT_BYTES = 2 ** 28;
// A unit is there several times: as sent, in the heap, in order, and as results. And another waits behind it.
const UNIT_COPIES = 8;
const MAX_HASH_LEVEL = 4;
const RANGES_PER_LANE = 4;

/** The most `workingBytes` that a unit should have. */
export function maxUnitBytes({ resources: { meter, threadCount } }: Execution): number {
  return Math.max(Math.min(meter.limitBytes / threadCount / UNIT_COPIES, MAX_UNIT_BYTES), 2 ** 20);
}

function targetBytes(execution: Execution): number {
  return Math.min(TARGET_UNIT_BYTES, maxUnitBytes(execution));
}

async function unitOf(buffer: PartitionBuffer, partitions: readonly Partition[]): Promise<PackedUnit> {
  const pieces = await buffer.take(partitions.flatMap((partition) => partition.pieces));
  return { kind: 'packed', fields: buffer.fields, pieces, isAll: !buffer.routing };
}

/** A partition's rows in their order, as units of a moderate size. With `keeps`, they can be read again. */
export async function* unitsInOrder(
  buffer: PartitionBuffer,
  { pieces }: Partition,
  execution: Execution,
  keeps = false,
): AsyncGenerator<PackedUnit> {
  for (const run of runsWithin(pieces, targetBytes(execution), workingBytes))
    yield { kind: 'packed', fields: buffer.fields, pieces: await (keeps ? buffer.copy(run) : buffer.take(run)) };
}

const ALL_ROWS: RowSpan = { start: 0, end: Infinity };

/** Units that are ranges of the keys, in their order. Each tells where it starts. Those outside `wanted` are left out. */
export async function* rangeUnits(
  buffer: PartitionBuffer,
  keys: readonly SortKey[],
  maxBytes: number,
  execution: Execution,
  wanted = ALL_ROWS,
  firstRow = 0,
): AsyncGenerator<PackedUnit> {
  let end = firstRow;
  for (const run of runsWithin(buffer.partitions, targetBytes(execution), workingBytes)) {
    let start = end;
    for (const { rowCount } of run) end += rowCount;
    if (start >= wanted.end) break;
    if (end <= wanted.start || end === start) continue;
    const [partition] = run;
    if (!buffer.routing || workingBytes(partition) <= maxBytes || partition.rowCount === 1)
      yield { ...(await unitOf(buffer, run)), firstRow: start };
    else if (buffer.partitions.indexOf(partition) % 2 === 0)
      yield* splitByRange(buffer, partition, keys, maxBytes, execution, wanted, start);
    else
      for await (const unit of unitsInOrder(buffer, partition, execution)) {
        const unitStart = start;
        for (const { rowCount } of unit.pieces) start += rowCount;
        yield { ...unit, firstRow: unitStart };
      }
  }
  await buffer.close();
}

async function* splitByRange(
  buffer: PartitionBuffer,
  partition: Partition,
  keys: readonly SortKey[],
  maxBytes: number,
  execution: Execution,
  wanted?: RowSpan,
  firstRow?: number,
): AsyncGenerator<PackedUnit> {
  const targetRows = (partition.rowCount * targetBytes(execution)) / workingBytes(partition) / 2;
  const routing = await rangesWithinPartition(buffer, partition, keys, targetRows);
  const ranges = await splitPartition(buffer, partition, routing, execution);
  yield* rangeUnits(ranges, keys, maxBytes, execution, wanted, firstRow);
}

/** The size beyond which a range is cut again, so that no lane is left with most of a sort. */
export function maxRangeBytes({ partitions }: PartitionBuffer, execution: Execution): number {
  const allBytes = partitions.reduce((total, partition) => total + workingBytes(partition), 0);
  const shareBytes = allBytes / execution.resources.threadCount / RANGES_PER_LANE;
  return Math.min(Math.max(shareBytes, TARGET_UNIT_BYTES * 2), maxUnitBytes(execution));
}

async function* overflowing(
  buffer: PartitionBuffer,
  partition: Partition,
  overflow: Overflow,
  execution: Execution,
): AsyncGenerator<PackedUnit> {
  if (overflow.kind === 'twice')
    for await (const unit of unitsInOrder(buffer, partition, execution, true)) yield { ...unit, role: 'preview' };
  const units =
    overflow.kind === 'ranges'
      ? splitByRange(buffer, partition, overflow.keys, maxUnitBytes(execution), execution)
      : unitsInOrder(buffer, partition, execution);
  let last: PackedUnit | undefined;
  for await (const unit of units) {
    if (last) yield { ...last, role: 'continued' };
    last = unit;
  }
  if (last) yield last;
}

/** Units that each hold all the rows of their keys, unless one key has too many. */
export async function* hashUnits(
  buffer: PartitionBuffer,
  overflow: Overflow,
  lanes: readonly LaneHandle[],
  execution: Execution,
  parentRows: number = totalRows(buffer.partitions),
): AsyncGenerator<Assignment> {
  const { routing } = buffer;
  const filled = buffer.partitions.filter(({ rowCount }) => rowCount > 0);
  // Without keys all the rows are one partition, which is best taken in units that fit the cache.
  const maxBytes = routing?.keys.length === 0 ? targetBytes(execution) : maxUnitBytes(execution);
  let turn = 0;
  for (const run of runsWithin(filled, targetBytes(execution), workingBytes)) {
    const [partition] = run;
    if (routing?.kind !== 'hash' || workingBytes(partition) <= maxBytes) {
      yield { unit: await unitOf(buffer, run) };
      continue;
    }
    // One that got most of the rows that were split is mostly of one key.
    if (routing.keys.length > 0 && routing.level < MAX_HASH_LEVEL && partition.rowCount * 2 < parentRows) {
      const parts = await splitPartition(buffer, partition, nextHashLevel(buffer, routing.keys), execution);
      yield* hashUnits(parts, overflow, lanes, execution, partition.rowCount);
      continue;
    }
    const lane = lanes[turn++ % lanes.length];
    for await (const unit of overflowing(buffer, partition, overflow, execution)) yield { unit, lane };
  }
  await buffer.close();
}
