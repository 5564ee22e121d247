import type { Field } from '@mt/columns';
import type { Condition } from '@mt/index';
import type { Expression } from '../../expression/expression.js';
import { inputsOf } from '../../expression/walk.js';
import { distinctFields } from '../../physical/demand.js';
import type { ScanNode } from '../../physical/physical-plan.js';
import { conditionOf } from '../../prune/condition.js';
import type { Scan } from '../../relation.js';
import { batchRowsFor, rowBytes, splitsPerRound } from '../cost.js';
import { workingBytes } from '../exchange/partition-buffer.js';
import { spread } from '../exchange/spread.js';
import { maxUnitBytes } from '../exchange/units.js';
import type { Execution } from '../execution.js';
import type { Flow } from '../flow.js';
import { hintsOf, runtimeFilterStep } from '../join/runtime-filter.js';
import { distanceStep, nearestRequest, storedFields } from '../nearest-rows.js';
import { splitAssignments } from '../split-assignments.js';

// Less work than this ends sooner on the caller's thread than a message reaches another.
const MIN_PARALLEL_BYTES = 2 ** 22;
// With fewer each, lanes spend more on joining their results than they save.
const MIN_LANE_ROWS = 2 ** 18;
const MIN_LANE_BYTES = 2 ** 23;
// Each split costs about as much as reading a few hundred KiB.
const MIN_SPLIT_BYTES = 2 ** 21;
// Smaller splits let lanes end together. Those of FINAL cost more, as each opens every part.
const SPLITS_PER_THREAD = 8;
const FINAL_SPLITS_PER_THREAD = 4;
// One lane takes all of a range, so a larger one would leave the others idle.
const MAX_KEY_RANGE_ROWS = 2 ** 20;

// A join's keys lie all over a table. For 100 of them, 160 granules in short ranges took longer than all 368 at once.
const MAX_GAP_GRANULES = 6;

/** If some of the hints need no test, it notes those, and gives the columns that are then still to be read. */
function withoutProven(
  node: ScanNode,
  condition: Condition,
  { proven }: Scan,
  execution: Execution,
): Field[] | undefined {
  const { hints, fieldsPastFilter } = node;
  if (!proven?.length || !fieldsPastFilter || condition.kind !== 'and') return undefined;
  const keys = new Set(hints.filter((_, place) => proven.includes(condition.operands[place])).map(({ key }) => key));
  execution.provenFilters.set(node, keys);
  return distinctFields([...fieldsPastFilter, ...inputsOf(hints.filter(({ key }) => !keys.has(key)))]);
}

async function startScan(node: ScanNode, learnt: readonly Expression[], execution: Execution): Promise<Flow> {
  const { relation, final, nearest, lateFields, oneLane, from, rowLimit = Infinity } = node;
  const {
    context,
    resources: { threadCount, maxBlockBytes },
  } = execution;
  context.checkCancelled();
  const wanted = distinctFields([...node.fields, ...(lateFields ?? [])]);
  let fields = nearest ? storedFields(nearest, node.fields) : node.fields;
  const batchRowsOf = (read: readonly Field[]): number =>
    batchRowsFor(read, rowLimit, execution.hasWorkers && relation.seeksRows ? maxBlockBytes : 0);
  const splitCount = threadCount * (final ? FINAL_SPLITS_PER_THREAD : SPLITS_PER_THREAD);
  const columns = (nearest ? storedFields(nearest, wanted) : wanted).map(({ name }) => name);
  const condition = conditionOf([...node.hints, ...learnt], context.environment);
  const planned = await relation.scan({
    condition,
    final,
    columns,
    from,
    batchRows: batchRowsOf(fields),
    splitCount,
    minSplitRows: MIN_SPLIT_BYTES / rowBytes(fields),
    onlyExtremes: node.onlyExtremes,
    nearest: nearest && nearestRequest(nearest, wanted, context.environment),
    needsDenseKeys: node.needsDenseKeys,
    maxGapGranules: learnt.length > 0 ? MAX_GAP_GRANULES : undefined,
    maxKeyRangeRows: node.inKeyRanges
      ? Math.min(
          maxUnitBytes(execution) / workingBytes({ rowCount: 1, sizeBytes: rowBytes(fields) }),
          MAX_KEY_RANGE_ROWS,
        )
      : undefined,
  });
  execution.onClose(() => planned.release());
  if (planned.hasDistances) fields = node.fields;
  const unproven = withoutProven(node, condition, planned, execution);
  fields = unproven ?? fields;
  const mayNarrow = unproven && !lateFields && !nearest && !from;
  const scan =
    (mayNarrow &&
      planned.narrowedTo?.(
        fields.map(({ name }) => name),
        batchRowsOf(fields),
      )) ||
    planned;
  const completed = (flow: Flow): Flow =>
    nearest ? flow.addStep(distanceStep(nearest, scan.hasDistances === true)) : flow;
  execution.rowCounts.set(node, scan.rowCount);
  if (scan.isInKeyRanges) execution.rangedScans.set(node, { isSorted: scan.report?.partCount === 1 });
  // Rows that are only counted are not read at all.
  const rowsToRead = fields.length === 0 && !final ? 0 : Math.min(scan.rowCount, rowLimit);
  context.onScan?.(scan, rowsToRead, { columnCount: wanted.length, rowBytes: rowBytes(fields) });
  const assignments = splitAssignments(
    scan,
    lateFields !== undefined,
    (split) => context.onSplit?.(scan, split, rowBytes(fields)) !== false,
  );
  const isSerial = oneLane === 'always' || (oneLane === 'ifOrdered' && scan.isOrdered);
  if (scan.sentBlocks && node.isReadWhole && fields.length > 0 && execution.hasWorkers)
    return completed(await spread(scan.sentBlocks(), execution, isSerial ? 1 : threadCount));
  const laneRows = Math.min(MIN_LANE_ROWS, MIN_LANE_BYTES / rowBytes(fields));
  const laneCount = isSerial ? 1 : Math.min(threadCount, Math.ceil(scan.rowCount / laneRows));
  const isLarge = rowsToRead * rowBytes(fields) >= MIN_PARALLEL_BYTES;
  const lanes = isLarge && scan.portableReader ? execution.workerLanes(laneCount, scan.portableReader) : undefined;
  if (!lanes) return completed(execution.flowOver([execution.localLane(await scan.openReader())], assignments));
  return completed(
    execution.flowOver(lanes, assignments, laneCount * splitsPerRound(fields, scan.rowCount / splitCount)),
  );
}

export async function runScan(node: ScanNode, execution: Execution): Promise<Flow> {
  const filters = execution.joins.scanFilters.get(node) ?? [];
  const learnt = filters.flatMap((filter) => hintsOf(filter, node.tableRowCount, execution.context.environment));
  const flow = await startScan(node, learnt, execution);
  return filters.length > 0 ? flow.addStep(runtimeFilterStep(filters)) : flow;
}
