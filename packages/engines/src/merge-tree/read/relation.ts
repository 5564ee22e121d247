// A MergeTree table as queries see it.

import { encodeUtf8 } from '@mt/bytes';
import { defaultValue, lowCardinalityType, types } from '@mt/columns';
import { type QualifiedName, relationColumns, type TableContext } from '@mt/database';
import type { Condition } from '@mt/index';
import { findColumn } from '@mt/part';
import {
  constant,
  type Expression,
  makeCall,
  type Relation,
  type RelationColumn,
  type RelationStatistics,
} from '@mt/query';
import type { Preaggregation } from '@mt/query/internal';
import { VIRTUAL_COLUMNS } from '@mt/table/internal';
import type { Design } from '../definition/design.js';
import { inZone } from '../zone/dependence.js';
import { scanTable, snapshotFor, type TableReading } from './scan.js';

/** The virtual columns that no part need be asked for. */
export function computedVirtuals(
  { spec }: Design,
  { database, name }: QualifiedName,
  { environment }: TableContext,
): Required<Omit<RelationColumn, 'isHidden'>>[] {
  const text = (value: string): Expression => constant(encodeUtf8(value), lowCardinalityType(types.String));
  const partitionKey = spec.partitionKey.map((key) => inZone(key, spec.timeZone, environment));
  const aliases = {
    _table: text(name),
    _database: text(database),
    _part_uuid: constant(defaultValue(types.UUID), types.UUID),
    ...(spec.partitionKey.length > 0 && { _partition_value: makeCall('tuple', partitionKey, environment) }),
    ...(!spec.samplingKey && { _sample_factor: constant(1, types.Float64) }),
  };
  return Object.entries(aliases).map(([column, alias]) => ({ name: column, type: alias.type, alias }));
}

async function preaggregationsOf(reading: TableReading, context: TableContext): Promise<Preaggregation[]> {
  const { spec, schema } = reading.design;
  const preaggregations: Preaggregation[] = [];
  using snapshot = await snapshotFor(reading);
  const doubts = await reading.table.keyZone.doubtsOf(snapshot, context);
  for (const [index, { name, columns: keys, aggregates }] of spec.projections.entries()) {
    if (doubts.projections.some((projection) => projection.name === name)) continue;
    if (!aggregates || !(await snapshot.hasProjection(name))) continue;
    const relation = (condition: Condition): Relation => ({
      columns: schema.projections?.[index].schema.columns ?? [],
      scan: (request) =>
        scanTable(reading, { ...request, condition, projection: { name, condition: request.condition } }, context),
    });
    preaggregations.push({ keys, aggregates, relation });
  }
  return preaggregations;
}

/** They depend on nothing of a statement's but its zone, and making them would be a good part of a small query. */
const knownColumns = new WeakMap<
  Design,
  { readonly name: QualifiedName; readonly timeZone: string; readonly columns: readonly RelationColumn[] }
>();

function columnsOf(design: Design, name: QualifiedName, context: TableContext): readonly RelationColumn[] {
  const { timeZone } = context;
  const known = knownColumns.get(design);
  if (known?.name.database === name.database && known.name.name === name.name && known.timeZone === timeZone)
    return known.columns;
  const virtuals = [...VIRTUAL_COLUMNS, ...computedVirtuals(design, name, context)].filter(
    (virtual) => !design.columns.some((column) => column.name === virtual.name),
  );
  const columns = [...relationColumns(design.columns), ...virtuals.map((virtual) => ({ ...virtual, isHidden: true }))];
  knownColumns.set(design, { name: { ...name }, timeZone, columns });
  return columns;
}

async function estimatesOf(reading: TableReading, columns: readonly string[]): Promise<RelationStatistics | undefined> {
  using snapshot = await snapshotFor(reading);
  return await snapshot.estimates(columns);
}

function nearestTermsOf({ spec, schema }: Design): Expression[] | undefined {
  const names = (schema.skipIndexes ?? []).flatMap(({ name, index }) => ('bindNearest' in index ? name : []));
  if (names.length === 0) return undefined;
  return spec.indexes.flatMap(({ name, expressions }) => (names.includes(name) ? expressions[0] : []));
}

export function relationOf(reading: TableReading, context: TableContext): Relation {
  const { design } = reading;
  const { name } = reading.table;
  const { schema, spec } = design;
  const { settings } = context;
  const mayPreaggregate =
    spec.projections.some(({ aggregates }) => aggregates) &&
    settings.optimize_use_projections &&
    !settings.apply_mutations_on_fly &&
    !(settings.final && schema.engine);
  const { keys: doubted } = reading.table.keyZone.doubts(context);
  const firstDoubted = spec.sortingKey.findIndex(({ key }) => doubted.some((each) => each.key === key));
  const sortedBy = spec.sortingKey.map((expression, place) => ({
    expression,
    descending: spec.descending?.[place] ?? false,
  }));
  return {
    columns: columnsOf(design, name, context),
    mergesRows: schema.engine !== undefined || design.engineFailure !== undefined,
    samplingKey: spec.samplingKey,
    textSearches: design.textSearches,
    seeksRows: true,
    nearestTerms: nearestTermsOf(design),
    identity: design,
    statistics:
      settings.use_statistics && settings.allow_statistics_optimize
        ? (names) => estimatesOf(reading, names)
        : undefined,
    sortedBy: firstDoubted < 0 ? sortedBy : sortedBy.slice(0, firstDoubted),
    subcolumnType: (path) => (path.includes('.') ? findColumn(schema.columns, path)?.type : undefined),
    preaggregations: mayPreaggregate ? () => preaggregationsOf(reading, context) : undefined,
    scan: (request) => scanTable(reading, request, context),
  };
}
