// Compiles the commands of a mutation into steps that a table can run on any thread.

import { MergeTreeError } from '@mt/bytes';
import {
  columnsNamed,
  defaultOf,
  hasVolatileDefault,
  isStored,
  type QualifiedName,
  ROW_EXISTS,
  RowScope,
  refreshDefaults,
  surroundingsOf,
  type TableContext,
} from '@mt/database';
import { type Expression, portableLibrary } from '@mt/query';
import type { AlterCommand, ElementCommand, MutationCommand } from '@mt/sql';
import type { MutationPlan } from '@mt/table';
import { VIRTUAL_COLUMNS } from '@mt/table/internal';
import {
  type ActionSpec,
  analyzeUpdate,
  buildSteps,
  followers,
  type StepSpec,
  withoutQualifiers,
} from '../../shared/row-changes.js';
import { taskRecipe } from '../../task-recipe.js';
import type { Design } from '../definition/design.js';
import { keyColumnsOf } from '../definition/validate.js';
import { computedVirtuals } from '../read/relation.js';
import { indexesToDrop } from './column-changes.js';
import { selectedParts } from './part-selection.js';
import { reviveSteps } from './steps.js';

function refuseKeyChanges(names: readonly string[], { spec }: Design): void {
  const key = names.find((name) => keyColumnsOf(spec).includes(name));
  if (key)
    throw new MergeTreeError('CANNOT_UPDATE_COLUMN', `The column ${key} is in a key, so its values cannot be changed`);
}

/** What `alter_column_secondary_index_mode` makes of the indexes over columns whose values change. */
function indexActions(names: readonly string[], design: Design): ActionSpec[] {
  if (design.spec.settings.alter_column_secondary_index_mode === 'compatibility') return [];
  return indexesToDrop(design, names).map((name) => ({ kind: 'clear', element: 'index', name }));
}

function lightweightDelete(where: Expression, { spec }: Design): ActionSpec[] {
  const dropped = spec.settings.lightweight_mutation_projection_mode === 'drop' ? spec.projections : [];
  return [
    { kind: 'delete', where, isLightweight: true },
    ...dropped.map(({ name }) => ({ kind: 'clear', element: 'projection', name }) as const),
  ];
}

async function rowActions(
  command: MutationCommand & { kind: 'update' | 'delete' },
  design: Design,
  scope: RowScope,
): Promise<ActionSpec[]> {
  const where = await scope.condition(command.where, 'WHERE');
  if (command.kind === 'delete') return [{ kind: 'delete', where }];
  const [{ column, expression }, ...others] = command.assignments;
  const marksDeleted =
    column === ROW_EXISTS && others.length === 0 && expression.kind === 'literal' && !expression.value;
  if (marksDeleted) return lightweightDelete(where, design);
  const values = await analyzeUpdate(command.assignments, design.columns, scope);
  refuseKeyChanges(
    values.flat().map(({ name }) => name),
    design,
  );
  return [
    { kind: 'update', where, values },
    ...indexActions(
      values.flat().map(({ name }) => name),
      design,
    ),
  ];
}

function columnActions(kind: 'clear' | 'materialize', given: string, design: Design): ActionSpec[] {
  const names = columnsNamed(design.definition.columns, given).map(({ name }) => name);
  const columns = design.columns.filter(({ name }) => names.includes(name));
  const recomputed = kind === 'materialize' ? columns.filter((column) => column.kind === 'materialized') : [];
  if (kind === 'materialize' && !columns.every((column) => column.definition.default && isStored(column)))
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `The column ${given} has no DEFAULT or MATERIALIZED expression to materialize`,
    );
  if (kind === 'clear' && columns.length === design.columns.length)
    throw new MergeTreeError('BAD_ARGUMENTS', 'All the columns of a table cannot be cleared');
  const own = recomputed.map((column) => ({ name: column.name, expression: defaultOf(column) }));
  const values = [...(own.length > 0 ? [own] : []), ...(kind === 'clear' ? followers(design.columns, names) : [])];
  if (
    kind === 'clear' &&
    names.some(
      (name) =>
        keyColumnsOf(design.spec).includes(name) ||
        (design.spec.engineArguments.includes(name) && design.schema.engine?.picksRows),
    )
  )
    throw new MergeTreeError(
      'ALTER_OF_COLUMN_IS_FORBIDDEN',
      `The column ${given} is in a key or used by the engine, so it cannot be cleared`,
    );
  refuseKeyChanges([...names, ...values.flat().map(({ name }) => name)], design);
  return [
    ...names.map((name) => ({ kind, element: 'column', name }) as const),
    // Left missing, it would read differently every time.
    ...columns
      .filter((column) => kind === 'clear' && hasVolatileDefault(column))
      .map(({ name }) => ({ kind: 'materialize', element: 'column', name }) as const),
    ...(values.length > 0 ? [{ kind: 'update', values } as const] : []),
    ...indexActions(names, design),
  ];
}

function elementActions(
  { kind, element, name }: Extract<ElementCommand, { element: string }>,
  design: Design,
): ActionSpec[] {
  if (element === 'constraint') return [];
  if (element === 'column') return kind === 'drop' ? [] : columnActions(kind, name, design);
  return [{ kind: kind === 'drop' ? 'clear' : kind, element, name }];
}

/** A change of columns needs no action, as every mutation brings the parts into line with the table. So do patches. */
async function actionsOf(command: AlterCommand, design: Design, scope: RowScope): Promise<ActionSpec[]> {
  if (command.kind === 'update' || command.kind === 'delete') return rowActions(command, design, scope);
  if (
    command.kind === 'dropStatistics' ||
    command.kind === 'clearStatistics' ||
    command.kind === 'materializeStatistics'
  ) {
    const kind = command.kind === 'materializeStatistics' ? 'materialize' : 'clear';
    return (command.columns ?? design.spec.columns.map(({ name }) => name)).map((name) => ({
      kind,
      element: 'statistics',
      name,
    }));
  }
  if (command.kind === 'modifyOrderBy') return [{ kind: 'fold' }];
  if (command.kind === 'materializeTtl' && design.spec.ttl.length === 0)
    throw new MergeTreeError('INCORRECT_QUERY', 'The table has no TTL to materialize');
  if (command.kind === 'materializeTtl' || command.kind === 'applyDeletedMask') return [{ kind: command.kind }];
  return 'element' in command ? elementActions(command, design) : [];
}

/** Subqueries are run now, once for all the parts. */
export function compileMutation(
  commands: readonly AlterCommand[],
  design: Design,
  name: QualifiedName,
  context: TableContext,
): Promise<MutationPlan> {
  return context.withOwnSnapshot((own) => compileSteps(commands, design, name, own));
}

async function compileSteps(
  commands: readonly AlterCommand[],
  design: Design,
  name: QualifiedName,
  context: TableContext,
): Promise<MutationPlan> {
  if (commands.some(({ kind }) => kind === 'update' || kind === 'clear' || kind === 'materialize'))
    await refreshDefaults(design.columns, name.database, context);
  const virtuals = [...VIRTUAL_COLUMNS, ...computedVirtuals(design, name, context)];
  const scope = new RowScope(design.columns, context, virtuals, design.textSearches);
  const specs: StepSpec[] = [];
  for (const command of withoutQualifiers(commands, name, design.columns)) {
    const { partitionId } = await selectedParts(
      'partition' in command ? command.partition : undefined,
      design.schema,
      context,
    );
    for (const action of await actionsOf(command, design, scope)) specs.push({ ...action, partitionId });
  }
  const { library } = context.services;
  const portable = portableLibrary(library, specs);
  const recipe = {
    specs,
    timeZone: context.timeZone,
    tableTimeZone: design.spec.timeZone,
    surroundings: surroundingsOf(context.services),
  };
  return {
    steps: buildSteps(recipe, library),
    portable: portable && taskRecipe('reviveSteps', reviveSteps, { ...recipe, library: portable }),
  };
}
