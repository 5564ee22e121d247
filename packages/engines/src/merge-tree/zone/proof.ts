// Proves that stored parts were made in some time zone, from those of their keys that would differ in another.

import { CorruptDataError, MergeTreeError } from '@mt/bytes';
import { isFloatingPoint, unwrapType } from '@mt/columns';
import type { PluginLibrary } from '@mt/database';
import { type Expression, input, makeCall } from '@mt/query';
import type { Snapshot } from '@mt/table';
import { contentsOf, groupsFit, keysFit, type TablePart } from '@mt/table/internal';
import { ExpressionBuilder } from '../../shared/expression-builder.js';
import type { ProjectionSpec } from '../definition/projection-spec.js';
import { buildSchema } from '../definition/schema.js';
import type { MergeTreeSpec } from '../definition/spec.js';
import { dependsOnZone, zoneDependentsOf } from './dependence.js';

/** The aggregates whose results for some rows add up exactly to their result for all. */
function additiveOf({ aggregates = [] }: ProjectionSpec): NonNullable<ProjectionSpec['aggregates']> {
  return aggregates.filter(
    ({ call: { name, args } }) =>
      /^count(If)?$/.test(name) || (/^sum(If)?$/.test(name) && !isFloatingPoint(unwrapType(args[0].type))),
  );
}

/** Without a total to compare, groups may have the right keys and the wrong rows. */
export function isProvable(projection: ProjectionSpec): boolean {
  return !projection.aggregates || additiveOf(projection).length > 0;
}

function summaryOf(projection: ProjectionSpec, library: PluginLibrary): Expression[] {
  const environment = { library, context: { timeZone: 'UTC', startTimeMs: 0 } };
  const call = (name: string, ...args: Expression[]): Expression => makeCall(name, args, environment);
  const keys = projection.columns
    .filter(({ expression }) => dependsOnZone(expression))
    .map(({ name, expression }) => input({ name, type: expression.type }));
  const totals = additiveOf(projection).map(({ field }) =>
    call('toFloat64', call('finalizeAggregation', input(field))),
  );
  return [call('cityHash64', call('toString', call('tuple', call('pi'), ...keys))), ...totals];
}

/** A part that is broken or gone says nothing of the zone, and a query that needs it fails by itself. */
function trueIfUnreadable(error: unknown): true {
  if (error instanceof CorruptDataError || (error instanceof MergeTreeError && error.name === 'FILE_DOESNT_EXIST'))
    return true;
  throw error;
}

/** Gives the test of whether a part of the snapshot could have been written in `timeZone`. */
export function zoneTest(
  spec: MergeTreeSpec,
  timeZone: string,
  library: PluginLibrary,
  snapshot: Snapshot,
  signal?: AbortSignal,
): (part: TablePart) => Promise<boolean> {
  const { keys, indexes, projections } = zoneDependentsOf(spec);
  const whole = buildSchema({ ...spec, timeZone, indexes, projections, ttl: [] }, library);
  const isDependent = (key: readonly Expression[]): boolean => key.some((each) => keys.includes(each));
  const keyed = {
    ...whole,
    partitionKey: isDependent(spec.partitionKey) ? whole.partitionKey : undefined,
    sortingKey: isDependent(spec.sortingKey) ? whole.sortingKey : undefined,
    projections: whole.projections?.filter(({ schema }) => !schema.engine),
  };
  const store = { folder: contentsOf(snapshot).store.folder, schema: whole };
  const builder = new ExpressionBuilder(library, 'UTC');
  const comparisons = (whole.projections ?? []).flatMap((projection, place) =>
    projection.schema.engine
      ? { projection, summary: builder.expression(summaryOf(projections[place], library)), signal }
      : [],
  );
  async function fits(part: TablePart): Promise<boolean> {
    if (!(await keysFit(keyed, part, signal))) return false;
    for (const comparison of comparisons) if (!(await groupsFit(store, part, comparison))) return false;
    return true;
  }
  return (part) => fits(part).catch(trueIfUnreadable);
}

/** A zone that all of the snapshot's keys agree with. `suspect` is tried first in each, as it is likely to disagree. */
export async function findFittingZone(
  spec: MergeTreeSpec,
  library: PluginLibrary,
  snapshot: Snapshot,
  suspect: string,
): Promise<string | undefined> {
  const { parts } = contentsOf(snapshot);
  const isSuspect = (part: TablePart): number => Number(part.address.name === suspect);
  const ordered = parts.toSorted((left, right) => isSuspect(right) - isSuspect(left));
  for (const timeZone of ['UTC', ...Intl.supportedValuesOf('timeZone')]) {
    const fits = zoneTest(spec, timeZone, library, snapshot);
    let count = 0;
    while (count < ordered.length && (await fits(ordered[count]))) count++;
    if (count === ordered.length) return timeZone;
    ordered.unshift(...ordered.splice(count, 1));
  }
  return undefined;
}
