// Compiles the commands of a mutation into steps that a table can run on any thread.

import { MergeTreeError, type Portable, revive } from '@mt/bytes';
import { isNullable } from '@mt/columns';
import type { Expression, Library } from '@mt/query';
import { convertInRange, evaluateConstant, inputsOf, type Named } from '@mt/query/internal';
import type { AlterCommand, Assignment, ElementCommand, MutationCommand } from '@mt/sql';
import type { MutationAction, MutationPlan, MutationStep } from '@mt/table';
import { VIRTUAL_COLUMNS } from '@mt/table/internal';
import { refreshDefaults } from '../lookups/functions.js';
import type { StatementContext } from '../statement-context.js';
import { type Surroundings, surroundingsOf } from '../surroundings.js';
import { defaultOf, hasVolatileDefault, isStored, ROW_EXISTS, type TableColumn } from '../tables/columns.js';
import type { Design } from '../tables/merge-tree/design.js';
import { selectedParts } from '../tables/merge-tree/partition.js';
import { computedVirtuals } from '../tables/merge-tree/relation.js';
import { RowScope } from '../tables/merge-tree/row-scope.js';
import { SchemaBuilder } from '../tables/merge-tree/schema.js';
import { keyColumnsOf } from '../tables/merge-tree/validate.js';
import { mapSyntax } from '../tables/syntax.js';
import type { QualifiedName } from '../tables/table-engine.js';
import { taskRecipe } from '../task-recipe.js';
import { indexesToDrop } from './column-changes.js';
import { columnsNamed } from './columns.js';

/** A `MutationAction` whose expressions are still plain data. */
export type ActionSpec =
  | { readonly kind: 'update'; readonly where?: Expression; readonly values: readonly (readonly Named[])[] }
  | { readonly kind: 'delete'; readonly where: Expression; readonly isLightweight?: boolean }
  | Exclude<MutationAction, { kind: 'update' | 'delete' }>;

type StepSpec = ActionSpec & Pick<MutationStep, 'partitionId'>;

/** The MATERIALIZED columns that follow from the changed ones, each after those that it uses. */
function followers(columns: readonly TableColumn[], changed: readonly string[]): Named[][] {
  const computable = columns.filter(
    ({ kind, expression }) =>
      kind === 'materialized' &&
      expression &&
      inputsOf([expression]).every((used) => columns.some((column) => column.name === used.name && isStored(column))),
  );
  const usesAny = (column: TableColumn, names: readonly string[]): boolean =>
    inputsOf([defaultOf(column)]).some(({ name }) => names.includes(name));
  const rounds: Named[][] = [];
  for (let names = changed; names.length > 0; names = rounds[rounds.length - 1].map(({ name }) => name))
    rounds.push(
      computable
        .filter((column) => usesAny(column, names))
        .map((column) => ({ name: column.name, expression: defaultOf(column) })),
    );
  return rounds.slice(0, -1);
}

export async function analyzeUpdate(
  assignments: readonly Assignment[],
  columns: readonly TableColumn[],
  scope: RowScope,
): Promise<Named[][]> {
  const values: Named[] = [];
  for (const { column: name, expression } of assignments) {
    const column = columns.find((each) => each.name === name && isStored(each));
    if (!column) throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The table has no column ${name} to update`);
    if (column.kind === 'materialized')
      throw new MergeTreeError('CANNOT_UPDATE_COLUMN', `The column ${name} is MATERIALIZED, so it cannot be updated`);
    if (values.some((each) => each.name === name))
      throw new MergeTreeError('MULTIPLE_ASSIGNMENTS_TO_COLUMN', `The column ${name} is assigned twice`);
    const { environment } = scope.context;
    const given = await scope.expression(expression, 'UPDATE');
    if (given.kind === 'constant' && given.value === null && !isNullable(column.type))
      throw new MergeTreeError('CANNOT_CONVERT_TYPE', `The column ${name} cannot hold NULL`);
    const converted = convertInRange(given, column.type, environment);
    // A constant that does not convert fails now, before any part is read.
    values.push({ name, expression: given.kind === 'constant' ? evaluateConstant(converted, environment) : converted });
  }
  return [
    values,
    ...followers(
      columns,
      values.map(({ name }) => name),
    ),
  ];
}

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
  if (command.kind === 'modifyOrderBy') return [{ kind: 'fold' }];
  if (command.kind === 'materializeTtl' && design.spec.ttl.length === 0)
    throw new MergeTreeError('INCORRECT_QUERY', 'The table has no TTL to materialize');
  if (command.kind === 'materializeTtl' || command.kind === 'applyDeletedMask') return [{ kind: command.kind }];
  return 'element' in command ? elementActions(command, design) : [];
}

interface StepsRecipe {
  readonly specs: readonly StepSpec[];
  /** The statement's zone, and that of the table's own expressions. */
  readonly timeZone: string;
  readonly tableTimeZone: string;
  readonly surroundings: Surroundings;
}

export function buildSteps(
  { specs, timeZone, tableTimeZone, surroundings }: StepsRecipe,
  library: Library,
): MutationStep[] {
  const builder = new SchemaBuilder(library, timeZone, () => surroundings);
  const ofTable = new SchemaBuilder(library, tableTimeZone, () => surroundings);
  return specs.map((spec) => {
    if (spec.kind === 'delete') return { ...spec, where: builder.expression([spec.where]) };
    if (spec.kind !== 'update') return spec;
    return {
      ...spec,
      where: spec.where && builder.expression([spec.where]),
      // Only an UPDATE has a condition, and only its first values are the statement's own.
      values: spec.values.map((outputs, round) => (spec.where && round === 0 ? builder : ofTable).named(outputs)),
    };
  });
}

export async function reviveSteps(recipe: StepsRecipe & { library: Portable<Library> }): Promise<MutationStep[]> {
  return buildSteps(recipe, await revive(recipe.library));
}

/** `table.column` and `database.table.column` become `column`. */
export function withoutQualifiers<Syntax>(node: Syntax, table: QualifiedName, columns: readonly TableColumn[]): Syntax {
  return mapSyntax(node, (each) => {
    if (each.kind !== 'identifier') return each.kind === 'subquery' ? each : undefined;
    if (columns.some(({ name }) => name === each.parts[0] || name === each.parts.join('.'))) return each;
    const prefix = [[table.database, table.name], [table.name]].find(
      (parts) => parts.length < each.parts.length && parts.every((part, at) => part === each.parts[at]),
    );
    return { ...each, parts: each.parts.slice(prefix?.length ?? 0) };
  });
}

/** Subqueries are run now, once for all the parts. */
export function compileMutation(
  commands: readonly AlterCommand[],
  design: Design,
  name: QualifiedName,
  context: StatementContext,
): Promise<MutationPlan> {
  return context.withOwnSnapshot((own) => compileSteps(commands, design, name, own));
}

async function compileSteps(
  commands: readonly AlterCommand[],
  design: Design,
  name: QualifiedName,
  context: StatementContext,
): Promise<MutationPlan> {
  if (commands.some(({ kind }) => kind === 'update' || kind === 'clear' || kind === 'materialize'))
    await refreshDefaults(design.columns, name.database, context);
  const scope = new RowScope(design.columns, context, [...VIRTUAL_COLUMNS, ...computedVirtuals(design, name, context)]);
  const specs: StepSpec[] = [];
  for (const command of withoutQualifiers(commands, name, design.columns)) {
    const { partitionId } = await selectedParts(
      'partition' in command ? command.partition : undefined,
      design.schema,
      context,
    );
    for (const action of await actionsOf(command, design, scope)) specs.push({ ...action, partitionId });
  }
  const { library } = context.instance;
  const recipe = {
    specs,
    timeZone: context.timeZone,
    tableTimeZone: design.spec.timeZone,
    surroundings: surroundingsOf(context.instance),
  };
  return {
    steps: buildSteps(recipe, library),
    portable: library.portable && taskRecipe('reviveSteps', reviveSteps, { ...recipe, library: library.portable }),
  };
}
