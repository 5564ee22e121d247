// Gives each scan its statistics. This is the one step of planning that reads anything.
import { MergeTreeError } from '@mt/bytes';
import { type Column, type Field, flatten, maskToRows, truthMask } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import type { Environment } from '../../environment.js';
import { compile } from '../../expression/compile.js';
import type { Expression } from '../../expression/expression.js';
import { findNode, inputNames, inputsOf, isClosed } from '../../expression/walk.js';
import { conditionOf } from '../../prune/condition.js';
import { inputsOfPlan, type Plan, rewritePlan, type ScanPlan } from '../plan.js';
import { requiredFields } from '../required-fields.js';
import { distinctCountOf } from './distinct-count.js';
import { type Sample, sampleOf } from './sample.js';
import type { TableStatistics } from './table-statistics.js';

const MAX_KEPT_KEY_LENGTH = 4096;

/** Whatever keeps the planner from looking, such as a setting that demands an index, is for the query itself to meet. */
function unlessRefused(error: unknown): undefined {
  if (error instanceof MergeTreeError) return undefined;
  throw error;
}

function onSample<Result>(
  sample: Sample,
  expressions: readonly Expression[],
  environment: Environment,
  use: (columns: Column[], arena: Arena) => Result,
): Result | undefined {
  if (
    sample.rowCount === 0 ||
    !expressions.every(isCheap) ||
    !inputNames(expressions).every((name) => sample.columns.has(name))
  )
    return undefined;
  try {
    return withArena((arena) => {
      const program = compile(expressions, environment, arena);
      return use(
        program.evaluate(
          program.inputs.map((name) => sample.columns.get(name) as Column),
          sample.rowCount,
          arena,
        ),
        arena,
      );
    });
  } catch (error) {
    return unlessRefused(error);
  }
}

/** The sample is evaluated whole, on the caller's thread. A function that makes arrays may take any time and room. */
function isCheap(expression: Expression): boolean {
  const isOpenEnded = (node: Expression): boolean =>
    node.kind === 'call' && (node.type.kind === 'Array' || node.name === 'repeat');
  return isClosed(expression) && !findNode(expression, isOpenEnded);
}

function countShare(sample: Sample, conditions: readonly Expression[], environment: Environment): number | undefined {
  return onSample(sample, conditions, environment, (columns, arena) => {
    const masks = columns.map((column, place) => truthMask(column, conditions[place].type, arena));
    const [first, ...others] = masks.map((mask) => maskToRows(mask, arena));
    const count = others.length === 0 ? first.length : first.filter((row) => masks.every((mask) => mask[row])).length;
    return count / sample.rowCount;
  });
}

/** Each rule that moves a filter asks again, and so does each run of a query. */
function shareMeeting(sample: Sample, conditions: readonly Expression[], environment: Environment): number | undefined {
  const key = conditions.map((condition) => condition.key).join(' AND ');
  const share = sample.shares.get(key) ?? countShare(sample, conditions, environment);
  return share === undefined || key.length > MAX_KEPT_KEY_LENGTH ? share : sample.shares.keep(key, share);
}

function distinctCount(sample: Sample, expression: Expression, environment: Environment): number | undefined {
  const count =
    sample.distinctCounts.get(expression.key) ??
    onSample(sample, [expression], environment, ([column], arena) =>
      distinctCountOf(flatten(column, arena), expression.type, sample.tableRowCount, arena),
    );
  if (count !== undefined && expression.kind === 'input') sample.distinctCounts.set(expression.key, count);
  return count;
}

async function selectedRows({ relation, hints }: ScanPlan, environment: Environment): Promise<number> {
  const scan = await relation.scan({
    condition: conditionOf(hints.filter(isClosed), environment),
    final: false,
    columns: [],
  });
  scan.release();
  return scan.rowCount;
}

async function statisticsOf(
  scan: ScanPlan,
  names: readonly string[],
  environment: Environment,
): Promise<TableStatistics | undefined> {
  const { relation, hints } = scan;
  const stored = await relation.statistics?.(names);
  const sample = relation.seeksRows ? await sampleOf(relation, names).catch(unlessRefused) : undefined;
  // Other scans may use up their input.
  const mayAsk = (relation.seeksRows && (hints.length > 0 || !sample)) || (relation.isGenerated && !stored);
  const selected = mayAsk ? await selectedRows(scan, environment).catch(unlessRefused) : undefined;
  const rowCount = stored?.rowCount ?? sample?.tableRowCount ?? selected;
  if (rowCount === undefined) return undefined;
  return {
    rowCount,
    selectedRowCount: selected ?? rowCount,
    shareMeeting(conditions) {
      const known = stored?.shareMeeting?.(conditionOf(conditions, environment));
      const sampled = known?.isRough !== false && sample ? shareMeeting(sample, conditions, environment) : undefined;
      // A sample cannot show how rare the rows are that it has none of.
      return sampled === 0 && sample ? Math.min(known?.share ?? 0, 1 / sample.rowCount) : (sampled ?? known?.share);
    },
    distinctCount: (expression) =>
      (expression.kind === 'input' ? stored?.distinctCount?.(expression.name) : undefined) ??
      (sample && distinctCount(sample, expression, environment)),
  };
}

/** Finds each scan, with those of its columns that are worth a sample. `fields` are those of `plan`. */
function findScans(
  plan: Plan,
  fields: readonly Field[],
  found: Map<ScanPlan, Set<string>>,
  sharedIds = new Set<number>(),
): void {
  if (plan.kind === 'shared') {
    if (sharedIds.has(plan.id)) return;
    sharedIds.add(plan.id);
  }
  if (plan.kind === 'scan') {
    if (!plan.statistics) found.set(plan, new Set([...(found.get(plan) ?? []), ...fields.map(({ name }) => name)]));
    return;
  }
  // What is only summed or shown has no bearing on how many rows there are.
  const required =
    plan.kind === 'aggregate'
      ? [inputsOf(plan.keys.map(({ expression }) => expression))]
      : requiredFields(plan, fields);
  for (const [place, each] of inputsOfPlan(plan).entries()) findScans(each, required[place], found, sharedIds);
}

export async function withStatistics(plan: Plan, environment: Environment): Promise<Plan> {
  const found = new Map<ScanPlan, Set<string>>();
  findScans(plan, [], found);
  const known = new Map<Plan, Plan>();
  for (const [scan, names] of found)
    known.set(scan, { ...scan, statistics: await statisticsOf(scan, [...names], environment) });
  return rewritePlan(plan, (node) => known.get(node) ?? node);
}
