// Works out which files of one part a mutation must write anew.
import { mayHaveSkipIndex, nestedGroupOf, projectionFolder } from '@mt/part/internal';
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
import { numberSetting, type TableColumn, type TableProjection, type TableSkipIndex } from '../schema.js';
import { derivationInputs } from '../write/part-builder.js';
import type { MutationStep } from './mutation.js';

/** Of the indexes or projections that the new part has: those that it can share with the old one, and the others. */
interface Derived<Element> {
  readonly kept: readonly Element[];
  readonly built: readonly Element[];
}

export interface Outline {
  /** The new part's columns, and those among them whose values are not simply the old part's. */
  readonly columns: readonly TableColumn[];
  readonly changed: readonly TableColumn[];
  readonly skipIndexes: Derived<TableSkipIndex>;
  readonly projections: Derived<TableProjection>;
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

/** `part` is seen without the columns that the steps clear. */
export function outlineMutation(part: OpenPart, steps: readonly MutationStep[]): Outline {
  const {
    schema,
    fields,
    address,
    reader: { part: stored },
  } = part;
  const has = (kind: MutationStep['kind']): boolean => steps.some((step) => step.kind === kind);
  const owners = (names: readonly string[]): string[] => fieldsFor(schema, names).map(({ name }) => name);
  const isPatched = Boolean(address.patches?.length);
  const retyped = schema.columns
    .filter((column) => part.has(column.name) && !isStoredAsIs(fields, column))
    .map(({ name }) => name);
  const assigned = steps.flatMap(assignedBy);
  const different = new Set([...assigned, ...retyped, ...namedIn(steps, 'clear', 'column')]);
  const isDifferent = (inputs: readonly string[]): boolean => owners(inputs).some((name) => different.has(name));

  const redoesTtl = has('materializeTtl') || isDifferent(derivationInputs({ columns: [], ttl: schema.ttl }));
  const appliesTtl = redoesTtl && !numberSetting(schema, 'materialize_ttl_recalculate_only');
  const dropsDeleted =
    appliesTtl ||
    (has('applyDeletedMask') && part.hasDeletedRows) ||
    steps.some((step) => step.kind === 'delete' && !step.isLightweight);

  function derived<Element extends { readonly name: string }>(
    element: 'index' | 'projection',
    all: readonly Element[],
    isPresent: (each: Element) => boolean,
    isStale: (each: Element) => boolean,
  ): Derived<Element> {
    const [cleared, asked] = [namedIn(steps, 'clear', element), namedIn(steps, 'materialize', element)];
    const isStored = (each: Element): boolean => isPresent(each) && !cleared.includes(each.name);
    const wanted = all.filter(
      (each) => isStored(each) || asked.includes(each.name) || (dropsDeleted && !cleared.includes(each.name)),
    );
    const built = wanted.filter((each) => !isStored(each) || isStale(each) || isPatched || dropsDeleted);
    return { built, kept: wanted.filter((each) => !built.includes(each)) };
  }
  const skipIndexes = derived(
    'index',
    schema.skipIndexes ?? [],
    ({ name }) => mayHaveSkipIndex(stored, name) !== false,
    ({ name, expression }) => mayHaveSkipIndex(stored, name) === 'packed' || isDifferent(expression.inputs),
  );
  const projections = derived(
    'projection',
    schema.projections ?? [],
    ({ name }) => stored.checksums.has(projectionFolder(name)),
    ({ inputs }) => isDifferent(inputs) || different.has(ROW_EXISTS.name),
  );

  // An index must describe stored values. And a column that is read as its default must not change with that default's inputs.
  const indexed = owners(
    derivationInputs({ columns: [], skipIndexes: skipIndexes.built, projections: projections.built }),
  );
  const isPinned = ({ name, default: expression }: TableColumn): boolean =>
    dropsDeleted ||
    indexed.includes(name) ||
    namedIn(steps, 'materialize', 'column').includes(name) ||
    (!different.has(name) && owners(expression?.inputs ?? []).some((input) => assigned.includes(input)));
  const isChanged = (column: TableColumn): boolean =>
    assigned.includes(column.name) || retyped.includes(column.name) || (!part.has(column.name) && isPinned(column));
  const found = schema.columns.filter((column) => part.has(column.name) || isChanged(column));
  const real = found.length > 0 ? found : schema.columns.slice(0, 1);
  const virtuals = [BLOCK_NUMBER, BLOCK_OFFSET, ...(dropsDeleted ? [] : [ROW_EXISTS])].filter(
    (field) =>
      findVirtual(schema, field.name) &&
      (part.has(field.name) ||
        assigned.includes(field.name) ||
        (dropsDeleted && persistedVirtuals(schema).includes(field))),
  );
  const columns = [...real, ...virtuals];
  const fresh = columns.filter(({ name }) => !part.has(name) || assigned.includes(name) || retyped.includes(name));
  // The members of a Nested share their lengths, which the writer can check only if it is given them all.
  const groups = fresh.flatMap((column) => nestedGroupOf(column) ?? []);
  const changed = columns.filter(
    (column) => fresh.includes(column) || groups.some((group) => group === nestedGroupOf(column)),
  );

  const clearsDerived =
    namedIn(steps, 'clear', 'index').some((name) => mayHaveSkipIndex(stored, name)) ||
    namedIn(steps, 'clear', 'projection').some((name) => stored.checksums.has(projectionFolder(name)));
  const hasSameColumns =
    columns.length === stored.fields.length && fields.every(({ name, storedName }) => name === storedName);
  const isTwin =
    hasSameColumns && !clearsDerived && changed.length + skipIndexes.built.length + projections.built.length === 0;
  const isWhole = dropsDeleted || redoesTtl || isPatched || (!isTwin && stored.format === 'Compact');
  return {
    columns,
    changed,
    skipIndexes,
    projections,
    appliesTtl,
    dropsDeleted,
    extent: isWhole ? 'whole' : isTwin ? 'twin' : 'columns',
  };
}
