// Reads a join's build side, and then goes by its real size: a copy for each lane, or partitions of both sides.

import { giveAway, yieldIfDue } from '@mt/bytes';
import { type Block, type Field, heldBytes } from '@mt/columns';
import type { JoinNode } from '../../physical/physical-plan.js';
import type { RuntimeFilter } from '../../physical/runtime-filters.js';
import { sizeLimitOf, withinLimit } from '../../size-limits.js';
import { type PackedRows, totalRows, unpackBlock } from '../exchange/packed-rows.js';
import { workingBytes } from '../exchange/partition-buffer.js';
import type { HashRouting, Piece } from '../exchange/routing.js';
import { givenAway, lanesFor, spread } from '../exchange/spread.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';
import { rowsPerKey, unitsByPairs } from '../join/fan-out.js';
import { type KeySummary, summarizeKey } from '../join/key-filter.js';
import { type Head, lookAhead, type Size } from '../join/look-ahead.js';
import { buildPartitions, maxHeldBytes, runPartitioned } from '../join/partitioned-join.js';
import { sharedMarksFor } from '../join/shared-marks.js';
import { copyOfPiece } from '../join/shares.js';

// For all the copies together. Up to here, moving the probe side between threads costs more than smaller tables save.
const MAX_BROADCAST_BYTES = 2 ** 30;
/** Of the memory limit, for the tables of all a query's joins. */
const TABLES_SHARE = 1 / 2;
const MAX_READ_FIRST_BYTES = 2 ** 26;
// More keys take longer to gather on the caller's thread than a filter is likely to save.
const MAX_FILTER_KEYS = 2 ** 21;
// So do many keys, where they are over this share of the rows that they would filter.
const MAX_FILTER_SHARE = 1 / 2;
const ALWAYS_FILTERING_KEYS = 2 ** 16;
const MIN_FAN_OUT = 8;
const MIN_PARALLEL_PAIRS = 2 ** 18;
const MIN_SENT_BUILD_ROWS = 2 ** 17;

/** The most `workingBytes` that a build side may have, if each lane is to hold all of it. */
function maxBroadcastBytes({ keepsOrder, canPartition }: JoinNode, { context, resources, joins }: Execution): number {
  if (!canPartition) return Infinity;
  // Half of what is left, as more joins may follow. The caller's thread has a copy too.
  const room = (resources.meter.limitBytes * TABLES_SHARE - joins.tableBytes) / 2 / (resources.threadCount + 1);
  const setting = context.settings.max_bytes_before_external_join;
  // After partitions, an order takes a sort to restore, so such a join goes as far as one heap safely can.
  return Math.min(setting || Infinity, room, MAX_BROADCAST_BYTES / (keepsOrder ? 1 : resources.threadCount));
}

function filterScans(
  filters: readonly RuntimeFilter[],
  keys: readonly Field[],
  blocks: readonly Block[],
  { joins }: Execution,
): void {
  const summaries: KeySummary[] = [];
  for (const { keyIndex, scan, expression } of filters) {
    if (totalRows(blocks) > Math.max((scan.tableRowCount ?? Infinity) * MAX_FILTER_SHARE, ALWAYS_FILTERING_KEYS))
      continue;
    summaries[keyIndex] ??= summarizeKey(blocks, keys[keyIndex]);
    joins.scanFilters.set(scan, [...(joins.scanFilters.get(scan) ?? []), { ...summaries[keyIndex], expression }]);
  }
}

const bytesOfBlock = (block: Block): number => Math.max(heldBytes(block), block.rowCount);

async function readProbeFirst({ input, join, buildFilters }: JoinNode, execution: Execution): Promise<Head<Block>> {
  const maxBytes = Math.min(maxHeldBytes(execution), MAX_READ_FIRST_BYTES);
  const blocks = execution.blocks(input, undefined, join.probeFields);
  const head = await lookAhead(blocks, bytesOfBlock, (size) => workingBytes(size) > maxBytes, execution);
  if (head.isWhole) filterScans(buildFilters, join.probeKeys, head.items, execution);
  return head;
}

/** The probe side, on as many lanes as its pairs are worth. */
async function probeFlow(
  node: JoinNode,
  build: readonly Block[],
  given: Head<Block> | undefined,
  maxLanes: number,
  execution: Execution,
): Promise<Flow> {
  const { input, join, staysOnOneLane } = node;
  const { threadCount } = execution.resources;
  const flow = given ? undefined : await execution.flow(input);
  // A union has lanes for each of its inputs, and every one would get a table.
  if (flow && flow.laneCount > Math.max(maxLanes, threadCount))
    return spread(givenAway(flow.blocks(join.probeFields)), execution);
  if (flow && (staysOnOneLane || flow.laneCount >= threadCount)) return flow;
  const listsPairs = join.pairs === 'all' || join.conditions.length > 0;
  const pairsPerRow = listsPairs ? Math.max(rowsPerKey(build, join.buildKeys), 1) : 1;
  if (flow && pairsPerRow < MIN_FAN_OUT) return flow;
  const isMuchWork = ({ rowCount }: Size): boolean => rowCount * pairsPerRow >= MIN_PARALLEL_PAIRS;
  const head = given ?? (await lookAhead((flow as Flow).blocks(join.probeFields), bytesOfBlock, isMuchWork, execution));
  const laneCount = !staysOnOneLane && (isMuchWork(head) || !head.isWhole) ? threadCount : 1;
  const lanes = lanesFor(laneCount > 1 || totalRows(build) >= MIN_SENT_BUILD_ROWS, execution, laneCount);
  return execution.flowOver(lanes, unitsByPairs(head.all(), pairsPerRow));
}

/** Each can be moved to another thread. The pieces themselves are one of them. */
async function copiesOf(pieces: PackedRows[], count: number): Promise<PackedRows[][]> {
  const copies = Array.from({ length: count - 1 }, (): PackedRows[] => []);
  for (const piece of pieces) {
    for (const copy of copies) copy.push(copyOfPiece(piece));
    giveAway(piece.bytes);
    await yieldIfDue();
  }
  return [pieces, ...copies];
}

async function broadcast(
  node: JoinNode,
  build: Head<Piece>,
  probe: Head<Block> | undefined,
  execution: Execution,
): Promise<Flow> {
  const { join, probeFilters } = node;
  if (build.rowCount === 0 && !join.keepsUnmatchedProbe) return execution.localFlow(node, []);
  const blocks = build.items.map((piece) => unpackBlock(join.buildFields, piece));
  if (!probe && build.rowCount <= MAX_FILTER_KEYS) filterScans(probeFilters, join.buildKeys, blocks, execution);
  const { threadCount } = execution.resources;
  const maxLanes = (maxBroadcastBytes(node, execution) * threadCount) / workingBytes(build);
  execution.joins.tableBytes += workingBytes(build) * (threadCount + 1);
  const flow = await probeFlow(node, blocks, probe, maxLanes, execution);
  const shared = sharedMarksFor(join, build.rowCount, flow.laneCount, flow.laneCount);
  const copies = await copiesOf(build.items.splice(0), flow.laneCount);
  build.release();
  return flow.addSteps(copies.map((own, laneIndex) => ({ kind: 'join', join, build: own, shared, laneIndex })));
}

export async function runJoin(node: JoinNode, execution: Execution): Promise<Flow> {
  const { buildFields: fields, buildKeys } = node.join;
  const { tableBytes } = execution.joins;
  const probe = node.buildFilters.length > 0 ? await readProbeFirst(node, execution) : undefined;
  let routing: HashRouting | undefined;
  const pieces = withinLimit(
    (await execution.flow(node.build)).pieces(() => ({ fields, routing })),
    sizeLimitOf('join', execution.context.settings),
    ({ sizeBytes }) => sizeBytes,
  );
  const isTooLarge = (size: Size): boolean =>
    size.rowCount > 0 && workingBytes(size) > maxBroadcastBytes(node, execution);
  const build = await lookAhead(pieces, ({ sizeBytes }) => sizeBytes, isTooLarge, execution);
  if (build.isWhole) {
    // The joins below the sides that have been read have ended, and freed their tables.
    if (probe?.isWhole !== false) execution.joins.tableBytes = tableBytes;
    return broadcast(node, build, probe, execution);
  }
  execution.note(node, 'partitioned');
  routing = { kind: 'hash', keys: buildKeys, level: 0 };
  return runPartitioned(node, await buildPartitions(node, build.all(), routing, execution), probe?.all(), execution);
}
