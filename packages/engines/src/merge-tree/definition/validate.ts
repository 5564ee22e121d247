// What a new MergeTree table must meet. ClickHouse refuses to open a directory with a table that does not.

import { MergeTreeError, notSupported } from '@mt/bytes';
import { parseCodec } from '@mt/codec';
import { containsType, isFloatingPoint, isSemiStructured, withoutLowCardinality } from '@mt/columns';
import { findSyntax, type PluginLibrary, type TableColumn, type TableContext } from '@mt/database';
import { checkStreamNames } from '@mt/part/internal';
import { type Expression, findNode, inputsOf } from '@mt/query';
import { createSkipIndex } from '@mt/skip';
import { type CreateTable, formatExpression, keyExpressions, type Storage } from '@mt/sql';
import { checkInlineDisk, checkStorage } from './check-storage.js';
import { type Design, placedDesignOf } from './design.js';
import { withModernSyntax } from './engine-clause.js';
import type { IndexSpec, MergeTreeSpec } from './spec.js';
import { checkTableSettings } from './table-settings.js';

function checkDeterministic(expression: Expression, what: string): void {
  if (expression.kind === 'constant') throw new MergeTreeError('ILLEGAL_COLUMN', `${what} cannot be a constant`);
  const call = findNode(expression, (node) => node.kind === 'call' && node.dependsOn !== 'arguments');
  if (call)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `${what} cannot use ${call.key}, whose value changes from one call to the next`,
    );
}

/** ClickHouse's parts may store these beside the table's own columns. */
const RESERVED_NAMES = ['_row_exists', '_block_number', '_block_offset'];

function checkDefinition({ columns, indexes, storage }: CreateTable, previous: Design | undefined): void {
  const reserved = columns.find(
    ({ name }) => RESERVED_NAMES.includes(name) && !previous?.columns.some((column) => column.name === name),
  );
  if (reserved) throw new MergeTreeError('ILLEGAL_COLUMN', `The name ${reserved.name} is kept for a virtual column`);
  const keys = [storage.orderBy, storage.primaryKey, storage.partitionBy, indexes];
  if (findSyntax(keys, ({ kind }) => kind === 'subquery').length > 0)
    throw new MergeTreeError('BAD_ARGUMENTS', 'A key or an index cannot hold a subquery');
  const empty = indexes.find(({ granularity }) => granularity === 0);
  if (empty) throw new MergeTreeError('BAD_ARGUMENTS', `The GRANULARITY of the index ${empty.name} must be above 0`);
}

function checkKey(key: readonly Expression[], what: string, allowsNull: boolean): void {
  for (const expression of key) {
    checkDeterministic(expression, what);
    if (containsType(expression.type, (type) => type.kind === 'AggregateFunction' || isSemiStructured(type))) {
      throw new MergeTreeError('DATA_TYPE_CANNOT_BE_USED_IN_KEY', `${what} cannot hold ${expression.type.name}`);
    }
    if (!allowsNull && containsType(expression.type, ({ kind }) => kind === 'Nullable')) {
      throw new MergeTreeError(
        'ILLEGAL_COLUMN',
        `${what} has the type ${expression.type.name}. Set allow_nullable_key to have a key that can be NULL`,
      );
    }
  }
}

function checkPrimaryKey({ primaryKey, orderBy, partitionBy }: Storage): void {
  if (findSyntax([primaryKey, orderBy, partitionBy], ({ alias }) => alias !== undefined).length > 0)
    throw new MergeTreeError('SYNTAX_ERROR', 'A key cannot have an alias');
  if (!orderBy && !primaryKey)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      'A MergeTree table needs ORDER BY or PRIMARY KEY. For no order, write ORDER BY tuple()',
    );
  if (!orderBy || !primaryKey) return;
  const [primary, sorting] = [primaryKey, orderBy.expression].map((key) =>
    keyExpressions(key).map((node) => formatExpression({ ...node, parenthesized: false })),
  );
  if (primary.some((text, index) => text !== sorting[index]))
    throw new MergeTreeError('BAD_ARGUMENTS', 'The PRIMARY KEY must be a prefix of the ORDER BY key');
}

const OTHER_INDEX_TYPES = ['hypothesis', 'sparse_grams'];

function checkIndexes({ indexes, settings }: MergeTreeSpec, { skipIndexes }: PluginLibrary): void {
  for (const [place, { name, expressions, typeName, args }] of indexes.entries()) {
    if (indexes.findIndex((other) => other.name === name) !== place)
      throw new MergeTreeError('ILLEGAL_COLUMN', `The index ${name} is declared twice`);
    for (const expression of expressions) checkDeterministic(expression, `The index ${name}`);
    const unfit = expressions.find(({ type }) => containsType(type, isSemiStructured));
    if (unfit)
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        `The index ${name} cannot hold ${unfit.type.name}. Name one type, as in json.path.:String`,
      );
    if (
      !createSkipIndex(
        typeName,
        args,
        expressions.map(({ type }) => type),
        skipIndexes,
      )
    )
      throw OTHER_INDEX_TYPES.includes(typeName.toLowerCase())
        ? notSupported(`The index type ${typeName}`)
        : new MergeTreeError('INCORRECT_QUERY', `The index ${name} has the unknown type ${typeName}`);
    if (typeName.toLowerCase() === 'vector_similarity' && settings.index_granularity_bytes === 0)
      throw new MergeTreeError(
        'INVALID_SETTING_VALUE',
        `The index ${name} needs index_granularity_bytes to be above 0`,
      );
  }
}

function checkTextIndexes({ spec }: Design, previous: Design | undefined, { settings }: TableContext): void {
  const indexes = spec.indexes.filter(({ text }) => text);
  const isNew = ({ name }: IndexSpec): boolean => !previous?.spec.indexes.some((old) => old.name === name);
  if (!settings.enable_full_text_index && indexes.some(isNew))
    throw new MergeTreeError('SUPPORT_IS_DISABLED', 'A text index needs the setting enable_full_text_index');
  const keys = indexes.map(({ text }) => text?.search.expression.key);
  const repeated = keys.find((key, place) => keys.indexOf(key) !== place);
  if (repeated) throw new MergeTreeError('BAD_ARGUMENTS', `${repeated} can have only one text index`);
}

/** These work, but are nearly always mistakes. */
function checkSuspicious({ spec }: Design, previous: Design | undefined, { settings }: TableContext): void {
  if (
    !previous &&
    !spec.settings.allow_floating_point_partition_key &&
    spec.partitionKey.some(({ type }) => isFloatingPoint(type))
  )
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      'A partition key of floats needs the setting allow_floating_point_partition_key',
    );
  // A merge would change such a key, and so break the order of the rows.
  const merged = spec.sortingKey.find(({ type }) => type.simpleAggregate);
  if (merged && !previous && !settings.allow_suspicious_primary_key)
    throw new MergeTreeError(
      'DATA_TYPE_CANNOT_BE_USED_IN_KEY',
      `The sorting key cannot hold ${merged.type.name} without the setting allow_suspicious_primary_key`,
    );
  if (settings.allow_suspicious_indices || spec.settings.allow_suspicious_indices) return;
  const listsOf = (each: MergeTreeSpec): string[][] =>
    [
      each.sortingKey,
      ...each.indexes.flatMap(({ typeName, expressions }) => (typeName === 'minmax' ? [expressions] : [])),
    ].map((list) => list.map(({ key }) => key));
  const known = previous ? listsOf(previous.spec).map(String) : [];
  const repeated = listsOf(spec).flatMap((keys) =>
    known.includes(String(keys)) ? [] : keys.filter((key, place) => keys.indexOf(key) !== place),
  );
  const isNew = (name: string): boolean => !previous?.spec.projections.some((old) => old.name === name);
  repeated.push(
    ...spec.projections.flatMap(({ name, repeatsKey }) => (repeatsKey && isNew(name) ? `a key of ${name}` : [])),
  );
  if (repeated.length > 0)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `A key, an index or a projection has ${repeated[0]} twice. Set allow_suspicious_indices to have that`,
    );
}

/** A merge keeps any one value of such a column, so a query that groups or filters by it would go wrong. */
function checkDimensions({ spec, columns }: Design): void {
  const isMeasure = ({ type }: TableColumn): boolean =>
    type.kind === 'AggregateFunction' || Boolean(type.simpleAggregate);
  if (spec.engine !== 'AggregatingMergeTree' || spec.settings.allow_dimensions_outside_sorting_key) return;
  const stray = columns.find(
    (column) =>
      ['ordinary', 'default'].includes(column.kind) && !isMeasure(column) && !keyColumnsOf(spec).includes(column.name),
  );
  if (stray && columns.some(isMeasure))
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `The column ${stray.name} is neither in a key nor an aggregate. Add it to ORDER BY, or set allow_dimensions_outside_sorting_key`,
    );
}

function checkSampling({ spec: { samplingKey, sortingKey, primaryKeyLength, settings }, definition }: Design): void {
  const { sampleBy } = withModernSyntax(definition.storage);
  if (sampleBy && keyExpressions(sampleBy).length !== 1)
    throw new MergeTreeError('INCORRECT_QUERY', 'SAMPLE BY takes one expression');
  if (!samplingKey) return;
  if (!sortingKey.slice(0, primaryKeyLength).some(({ key }) => key === samplingKey.key))
    throw new MergeTreeError('BAD_ARGUMENTS', 'The SAMPLE BY expression must be in the primary key');
  const type = withoutLowCardinality(samplingKey.type);
  if (settings.check_sample_column_is_correct !== 0 && !(type.kind === 'Integer' && !type.signed && type.width <= 8))
    throw new MergeTreeError(
      'ILLEGAL_TYPE_OF_COLUMN_FOR_FILTER',
      `SAMPLE BY needs an unsigned integer, not ${type.name}`,
    );
}

/** The columns that the sorting key and the partition key use. */
export function keyColumnsOf({ sortingKey, partitionKey }: MergeTreeSpec): string[] {
  return inputsOf([...sortingKey, ...partitionKey]).map(({ name }) => name);
}

function checkTtl({ spec }: Design, previous: Design | undefined, { settings, services }: TableContext): void {
  if (spec.ttl.filter(({ action, where }) => action.kind === 'delete' && !where).length > 1)
    throw new MergeTreeError('BAD_TTL_EXPRESSION', 'A table can have only one TTL that deletes rows without WHERE');
  for (const { name, time, action } of spec.ttl) {
    if (action.kind === 'clearColumn' && keyColumnsOf(spec).includes(name))
      throw new MergeTreeError('ILLEGAL_COLUMN', `The column ${name} is in a key, so it cannot have a TTL`);
    if (action.kind === 'recompress') parseCodec(action.codec, services.library);
    if (settings.allow_suspicious_ttl_expressions || previous?.spec.ttl.some((old) => old.name === name)) continue;
    if (
      inputsOf([time]).length === 0 ||
      findNode(time, (node) => node.kind === 'call' && node.dependsOn !== 'arguments')
    )
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        `The TTL ${name} must follow from the row alone. Set allow_suspicious_ttl_expressions to have it`,
      );
  }
}

function checkProjections({ spec: { projections, settings, engine } }: Design): void {
  const repeated = projections.find(
    ({ name }, place) => projections.findIndex((other) => other.name === name) !== place,
  );
  if (repeated) throw new MergeTreeError('ILLEGAL_PROJECTION', `The projection ${repeated.name} is declared twice`);
  for (const { name, columns, sortingKey } of projections) {
    for (const expression of [...columns.map((column) => column.expression), ...sortingKey])
      checkDeterministic(expression, `The projection ${name}`);
  }
  if (
    projections.length > 0 &&
    engine !== 'MergeTree' &&
    (settings.deduplicate_merge_projection_mode ?? 'throw') === 'throw'
  ) {
    const message = `A projection of a ${engine} needs the setting deduplicate_merge_projection_mode to be drop or rebuild`;
    throw new MergeTreeError('SUPPORT_IS_DISABLED', message);
  }
}

function checkOldSyntax(
  { spec, definition: { storage, indexes, projections } }: Design,
  { settings }: TableContext,
): void {
  const refusal = (reason: string): MergeTreeError =>
    new MergeTreeError('BAD_ARGUMENTS', `The old engine syntax ${reason}`);
  if (!settings.allow_deprecated_syntax_for_merge_tree)
    throw refusal('needs the setting allow_deprecated_syntax_for_merge_tree');
  if (
    storage.partitionBy ||
    storage.sampleBy ||
    storage.ttl.length + storage.settings.length + indexes.length + projections.length > 0
  )
    throw refusal('takes no other clause, index or projection');
  if (inputsOf(spec.partitionKey)[0]?.type.kind !== 'Date')
    throw new MergeTreeError('BAD_TYPE_OF_FIELD', 'The first argument of the old engine syntax must be a Date column');
}

/** Analyses and checks a new table, or one that is altered from `previous`. `checkChange` has the first say on that. */
export async function validDesign(
  definition: CreateTable,
  context: TableContext,
  previous?: Design,
  checkChange?: (next: Design) => void,
): Promise<Design> {
  const storage = withModernSyntax(definition.storage);
  checkPrimaryKey(storage);
  checkDefinition(definition, previous);
  checkInlineDisk(definition, previous, context);
  const { allow_nullable_key: allowsNull } = checkTableSettings(
    storage.settings,
    previous?.definition.storage.settings,
    context.services.library,
  );
  const design = await placedDesignOf(definition, context);
  if (!design.failure) checkChange?.(design);
  const { spec, failure } = design;
  const { library } = context.services;
  checkIndexes(spec, library);
  if (failure) throw failure;
  checkTextIndexes(design, previous, context);
  if (spec.isOldSyntax && !previous) checkOldSyntax(design, context);
  checkSuspicious(design, previous, context);
  checkKey(spec.sortingKey, 'The sorting key', allowsNull === true);
  checkKey(spec.partitionKey, 'The partition key', allowsNull === true);
  if (!previous && !definition.attach) checkDimensions(design);
  checkSampling(design);
  checkStorage(design, previous);
  checkTtl(design, previous, context);
  checkProjections(design);
  checkStreamNames(spec.columns);
  return design;
}
