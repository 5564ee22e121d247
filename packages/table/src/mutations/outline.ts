// Works out which files of one part a mutation must write anew.
import { nestedGroupOf, projectionFolder, type StatisticsRequest } from '@mt/part';
import { mayHaveSkipIndex } from '@mt/part/internal';
import { defaultInputs } from '../scan/complete-columns.js';
import type { OpenPart } from '../scan/open-part.js';
import { isStoredAsIs } from '../scan/table-columns.js';
import {
  BLOCK_NUMBER,
  BLOCK_OFFSET,
  fieldsFor,
  findVirtual,
  persistedVirtuals,
  ROW_EXISTS,
} from '../scan/virtual-columns.js';
import {
  numberSetting,
  type TableColumn,
  type TableProjection,
  type TableSchema,
  type TableSkipIndex,
} from '../schema.js';
import { derivationInputs } from '../write/part-builder.js';
import type { MutationStep } from './mutation.js';

/** Of the indexes or projections that the new part has: those that it can share with the old one, and the others. */
interface Derived<Element> {
  readonly kept: readonly Element[];
  readonly built: readonly Element[];
}

export interface StatisticsOutline {
  /** The columns, by their new names, whose stored statistics are still true. */
  readonly kept: readonly string[];
  readonly built: readonly StatisticsRequest[];
  /** Whether any stored ones are not kept. */
  readonly dropsSome: boolean;
}

export interface Outline {
  /** The new part's columns, and those among them whose values are not simply the old part's. */
  readonly columns: readonly TableColumn[];
  readonly changed: readonly TableColumn[];
  readonly skipIndexes: Derived<TableSkipIndex>;
  readonly projections: Derived<TableProjection>;
  readonly statistics: StatisticsOutline;
  readonly appliesTtl: boolean;
  /** Whether rows that a lightweight delete marked are left out. */
  readonly dropsDeleted: boolean;
  /** `twin` shares every file with the old part, and `columns` those of the unchanged columns. */
  readonly extent: 'twin' | 'columns' | 'whole';
}

export function namedIn(steps: readonly MutationStep[], kind: 'clear' | 'materialize', element: string): string[] {
  return steps.flatMap((step) =>
    'element' in step && step.kind === kind && step.element === element ? step.name : [],
  );
}

function assignedBy(step: MutationStep): string[] {
  if (step.kind === 'update') return step.values.flatMap(({ fields }) => fields.map(({ name }) => name));
  return step.kind === 'delete' && step.isLightweight ? [ROW_EXISTS.name] : [];
}

/** Whether a column, where it is not stored, reads by the values or the lengths of one of these others. */
export function followsFrom(schema: TableSchema, column: TableColumn, names: readonly string[]): boolean {
  const group = nestedGroupOf(column);
  const members = group === undefined ? [] : schema.columns.filter((other) => nestedGroupOf(other) === group);
  return [...defaultInputs(schema, column), ...members].some(
    ({ name }) => name !== column.name && names.includes(name),
  );
}

/** What some steps do to one part's values. */
interface Effects {
  readonly part: OpenPart;
  readonly steps: readonly MutationStep[];
  /** Columns that a step gives values, and those that are stored as another type than the table's. */
  readonly assigned: readonly string[];
  readonly retyped: readonly string[];
  /** Those, and the columns that are cleared. */
  readonly different: ReadonlySet<string>;
  readonly redoesTtl: boolean;
  readonly appliesTtl: boolean;
  readonly dropsDeleted: boolean;
  readonly isPatched: boolean;
}

/** The columns that these names are, or are subcolumns of. */
function ownersOf({ schema }: OpenPart, names: readonly string[]): string[] {
  return fieldsFor(schema, names).map(({ name }) => name);
}

function effectsOf(part: OpenPart, steps: readonly MutationStep[]): Effects {
  const { schema, fields, address } = part;
  const has = (kind: MutationStep['kind']): boolean => steps.some((step) => step.kind === kind);
  const retyped = schema.columns
    .filter((column) => part.has(column.name) && !isStoredAsIs(fields, column))
    .map(({ name }) => name);
  const assigned = steps.flatMap(assignedBy);
  const different = new Set([...assigned, ...retyped, ...namedIn(steps, 'clear', 'column')]);
  const ttlInputs = ownersOf(part, derivationInputs({ columns: [], ttl: schema.ttl }));
  const redoesTtl = has('materializeTtl') || ttlInputs.some((name) => different.has(name));
  const appliesTtl = redoesTtl && !numberSetting(schema, 'materialize_ttl_recalculate_only');
  const dropsDeleted =
    appliesTtl ||
    has('fold') ||
    (has('applyDeletedMask') && part.hasDeletedRows) ||
    steps.some((step) => step.kind === 'delete' && !step.isLightweight);
  const isPatched = Boolean(address.patches?.length);
  return { part, steps, assigned, retyped, different, redoesTtl, appliesTtl, dropsDeleted, isPatched };
}

function outlineDerived(effects: Effects): Pick<Outline, 'skipIndexes' | 'projections'> {
  const { part, steps, different, dropsDeleted, isPatched } = effects;
  const stored = part.reader.part;
  const isDifferent = (inputs: readonly string[]): boolean =>
    ownersOf(part, inputs).some((name) => different.has(name));

  function derived<Element extends { readonly name: string }>(
    element: 'index' | 'projection',
    all: readonly Element[],
    isPresent: (each: Element) => boolean,
    isStale: (each: Element) => boolean,
  ): Derived<Element> {
    const cleared = namedIn(steps, 'clear', element);
    const asked = namedIn(steps, 'materialize', element);
    const isStored = (each: Element): boolean => isPresent(each) && !cleared.includes(each.name);
    const wanted = all.filter(
      (each) => isStored(each) || asked.includes(each.name) || (dropsDeleted && !cleared.includes(each.name)),
    );
    const built = wanted.filter((each) => !isStored(each) || isStale(each) || isPatched || dropsDeleted);
    return { built, kept: wanted.filter((each) => !built.includes(each)) };
  }
  return {
    skipIndexes: derived(
      'index',
      part.schema.skipIndexes ?? [],
      ({ name }) => mayHaveSkipIndex(stored, name) !== false,
      ({ name, expression }) => mayHaveSkipIndex(stored, name) === 'packed' || isDifferent(expression.inputs),
    ),
    projections: derived(
      'projection',
      part.schema.projections ?? [],
      ({ name }) => stored.checksums.has(projectionFolder(name)),
      ({ name, inputs }) =>
        isDifferent(inputs) ||
        different.has(ROW_EXISTS.name) ||
        // Its files may lack columns that `*` has come to stand for.
        namedIn(steps, 'materialize', 'projection').includes(name),
    ),
  };
}

/** `indexed` are the columns from which indexes and projections will be built. */
function outlineColumns(effects: Effects, indexed: readonly string[]): Pick<Outline, 'columns' | 'changed'> {
  const { part, steps, assigned, retyped, dropsDeleted } = effects;
  const { schema } = part;
  // An index must describe stored values. And a column that is read as its default must not change with that default's inputs.
  const isPinned = (column: TableColumn): boolean =>
    dropsDeleted ||
    indexed.includes(column.name) ||
    namedIn(steps, 'materialize', 'column').includes(column.name) ||
    followsFrom(schema, column, assigned);
  const isRewritten = (name: string): boolean => assigned.includes(name) || retyped.includes(name);
  const found = schema.columns.filter(
    (column) => part.has(column.name) || isRewritten(column.name) || isPinned(column),
  );
  const real = found.length > 0 ? found : schema.columns.slice(0, 1);
  const virtuals = [BLOCK_NUMBER, BLOCK_OFFSET, ...(dropsDeleted ? [] : [ROW_EXISTS])].filter(
    (field) =>
      findVirtual(schema, field.name) &&
      (part.has(field.name) ||
        assigned.includes(field.name) ||
        (dropsDeleted && persistedVirtuals(schema).includes(field))),
  );
  const columns = [...real, ...virtuals];
  const fresh = columns.filter(({ name }) => !part.has(name) || isRewritten(name));
  // The members of a Nested share their lengths, which the writer can check only if it is given them all.
  const groups = fresh.flatMap((column) => nestedGroupOf(column) ?? []);
  const changed = columns.filter(
    (column) => fresh.includes(column) || groups.some((group) => group === nestedGroupOf(column)),
  );
  return { columns, changed };
}

/** `stored` are the columns that have statistics, by their names in the part. Only stored values are described. */
function outlineStatistics(
  effects: Effects,
  outline: Pick<Outline, 'columns' | 'changed'>,
  stored: readonly string[] | undefined,
): StatisticsOutline {
  const { part, steps, dropsDeleted } = effects;
  const { statistics = [], mergesStatistics } = part.schema;
  const isAmong = (columns: readonly TableColumn[], name: string): boolean =>
    columns.some((each) => each.name === name);
  const cleared = namedIn(steps, 'clear', 'statistics');
  const asked = namedIn(steps, 'materialize', 'statistics');
  const present = part.fields.flatMap(({ name, storedName }) =>
    stored?.includes(storedName) && !cleared.includes(name) ? name : [],
  );
  const kept = present.filter(
    (name) => isAmong(outline.columns, name) && !isAmong(outline.changed, name) && !asked.includes(name),
  );
  const isWanted = (name: string): boolean =>
    present.includes(name) ||
    asked.includes(name) ||
    (dropsDeleted && mergesStatistics === true && !cleared.includes(name));
  const built = statistics.filter(
    ({ name }) => isAmong(outline.columns, name) && isWanted(name) && !kept.includes(name),
  );
  return { kept, built, dropsSome: kept.length !== stored?.length };
}

function extentOf(effects: Effects, outline: Omit<Outline, 'extent'>): Outline['extent'] {
  const { part, steps, dropsDeleted, redoesTtl, isPatched } = effects;
  if (dropsDeleted || redoesTtl || isPatched) return 'whole';
  const { columns, changed, skipIndexes, projections, statistics } = outline;
  const stored = part.reader.part;
  const clearsDerived =
    statistics.dropsSome ||
    namedIn(steps, 'clear', 'index').some((name) => mayHaveSkipIndex(stored, name)) ||
    namedIn(steps, 'clear', 'projection').some((name) => stored.checksums.has(projectionFolder(name)));
  const hasSameColumns =
    columns.length === stored.fields.length && part.fields.every(({ name, storedName }) => name === storedName);
  const writesNothing =
    changed.length + skipIndexes.built.length + projections.built.length + statistics.built.length === 0;
  if (hasSameColumns && writesNothing && !clearsDerived) return 'twin';
  return stored.format === 'Compact' ? 'whole' : 'columns';
}

/**
 * `part` is seen without the columns that the steps clear. `measured` are those of its columns that have statistics, or
 * `undefined` if it has some that are of no use.
 */
export function outlineMutation(
  part: OpenPart,
  steps: readonly MutationStep[],
  measured: readonly string[] | undefined,
): Outline {
  const effects = effectsOf(part, steps);
  const { appliesTtl, dropsDeleted } = effects;
  const { skipIndexes, projections } = outlineDerived(effects);
  const indexed = derivationInputs({ columns: [], skipIndexes: skipIndexes.built, projections: projections.built });
  const { columns, changed } = outlineColumns(effects, ownersOf(part, indexed));
  const statistics = outlineStatistics(effects, { columns, changed }, measured);
  const outline = { columns, changed, skipIndexes, projections, statistics, appliesTtl, dropsDeleted };
  return { ...outline, extent: extentOf(effects, outline) };
}
