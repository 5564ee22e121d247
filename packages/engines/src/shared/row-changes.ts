// UPDATE and DELETE, from their syntax to steps that change blocks of rows.

import { MergeTreeError } from '@mt/bytes';
import { type Block, isNullable, isTagged } from '@mt/columns';
import {
  defaultOf,
  isStored,
  mapSyntax,
  type QualifiedName,
  RowScope,
  type Surroundings,
  surroundingsOf,
  type TableColumn,
  type TableContext,
} from '@mt/database';
import { convertInRange, type Expression, evaluateConstant, inputsOf, type Library, type Named } from '@mt/query';
import type { AlterCommand, Assignment } from '@mt/sql';
import type { MutationAction, MutationStep } from '@mt/table';
import { mutateBlock } from '@mt/table/internal';
import { ExpressionBuilder } from './expression-builder.js';

/** A `MutationAction` whose expressions are still plain data. */
export type ActionSpec =
  | { readonly kind: 'update'; readonly where?: Expression; readonly values: readonly (readonly Named[])[] }
  | { readonly kind: 'delete'; readonly where: Expression; readonly isLightweight?: boolean }
  | Exclude<MutationAction, { kind: 'update' | 'delete' }>;

export type StepSpec = ActionSpec & Pick<MutationStep, 'partitionId'>;

/** The MATERIALIZED columns that follow from the changed ones, each after those that it uses. */
export function followers(columns: readonly TableColumn[], changed: readonly string[]): Named[][] {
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
    if (given.kind === 'constant' && given.value === null && !isNullable(column.type) && !isTagged(column.type))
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

export interface StepsRecipe {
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
  const builder = new ExpressionBuilder(library, timeZone, () => surroundings);
  const ofTable = new ExpressionBuilder(library, tableTimeZone, () => surroundings);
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

/** For rows in memory: what the UPDATE and DELETE commands among these make of a block. */
export async function rowChanger(
  name: QualifiedName,
  commands: readonly AlterCommand[],
  columns: readonly TableColumn[],
  context: TableContext,
): Promise<(block: Block) => Block> {
  const scope = new RowScope(columns, context);
  const specs: ActionSpec[] = [];
  for (const command of withoutQualifiers(commands, name, columns)) {
    if (command.kind !== 'update' && command.kind !== 'delete') continue;
    const where = await scope.condition(command.where, 'WHERE');
    specs.push(
      command.kind === 'delete'
        ? { kind: 'delete', where }
        : { kind: 'update', where, values: await analyzeUpdate(command.assignments, columns, scope) },
    );
  }
  const { library, timeZone: tableTimeZone } = context.services;
  const steps = buildSteps(
    { specs, timeZone: context.timeZone, tableTimeZone, surroundings: surroundingsOf(context.services) },
    library,
  );
  return (block) => (steps.length > 0 ? mutateBlock(block, steps) : block);
}
