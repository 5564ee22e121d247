// Chooses, part by part, whether a projection is read in its place.
import { MergeTreeError } from '@mt/bytes';
import type { Condition } from '@mt/index';
import type { TableProjection, TableSchema } from '../schema.js';
import { amountOf, type Candidate } from './candidates.js';
import { prunersFor } from './pruners.js';
import type { Split } from './split-reader.js';
import { isStoredAsIs } from './table-columns.js';
import { fieldsFor, findVirtual, ROW_EXISTS } from './virtual-columns.js';

export interface Reading extends Candidate, Pick<Split, 'projection'> {}

/** The granules of the part's copy of a projection that can match, if it has a copy that says what the part does. */
async function storedReading(
  schema: TableSchema,
  { part: parent }: Candidate,
  projection: TableProjection,
  condition: Condition,
): Promise<Reading | undefined> {
  const { fields: stored } = await parent.metadata();
  // Like an index, a projection describes the columns as they were when it was built.
  const isOutdated =
    parent.isAmended ||
    stored.some(({ name }) => name === ROW_EXISTS.name) ||
    !fieldsFor(schema, projection.inputs).every(
      (input) => findVirtual(schema, input.name) || isStoredAsIs(stored, input),
    );
  const part = isOutdated ? undefined : await parent.projection(projection);
  if (!part) return undefined;
  const { fields } = await part.metadata();
  const granules = await part.granules();
  if (!projection.schema.columns.every((column) => isStoredAsIs(fields, column))) return undefined;
  let ranges: Reading['ranges'] = granules.count > 0 ? [{ begin: 0, end: granules.count }] : [];
  for (const { use, prune } of prunersFor(projection.schema, condition, []))
    if (use.isUsed && ranges.length > 0) ({ ranges } = await prune(part, { ranges }));
  return { part, address: part.address, granules, ranges, projection: { name: projection.name, isStored: true } };
}

/** A sorted projection that has all the columns is read where its key leaves fewer granules. */
export async function chooseProjections(
  schema: TableSchema,
  candidates: readonly Candidate[],
  columns: readonly string[],
  condition: Condition,
  isForced: boolean,
): Promise<readonly Reading[]> {
  const usable = (schema.projections ?? []).filter(
    ({ schema: own }) =>
      !own.engine &&
      columns.every((name) => [own, schema].every((each) => each.columns.some((column) => column.name === name))) &&
      (isForced || prunersFor(own, condition, []).some(({ use }) => use.isUsed)),
  );
  if (usable.length === 0) return candidates;
  const readings: Reading[] = [];
  for (const candidate of candidates) {
    let best: Reading = candidate;
    for (const projection of usable) {
      const reading = await storedReading(schema, candidate, projection, condition);
      const mustChange = isForced && best === candidate;
      if (reading && (mustChange || amountOf([reading]).granules < amountOf([best]).granules)) best = reading;
    }
    if (best.ranges.length > 0) readings.push(best);
  }
  return readings;
}

/** A part that lacks the projection has it computed as it is read. */
export async function readAggregating(
  schema: TableSchema,
  candidates: readonly Candidate[],
  name: string,
  condition: Condition,
): Promise<Reading[]> {
  const projection = schema.projections?.find((each) => each.name === name);
  if (!projection) throw new MergeTreeError('NO_SUCH_PROJECTION_IN_TABLE', `The table has no projection ${name}`);
  const readings: Reading[] = [];
  for (const candidate of candidates)
    readings.push(
      (await storedReading(schema, candidate, projection, condition)) ?? {
        ...candidate,
        projection: { name, isStored: false },
      },
    );
  return readings.filter(({ ranges }) => ranges.length > 0);
}
