import { MergeTreeError } from '@mt/bytes';
import { type Block, type Column, type FixedColumn, flatten, unwrapType } from '@mt/columns';
import { withArena } from '@mt/kernels';
import { analyzeRowExpression, compile, makeCall, type Program } from '@mt/query';
import { literalConstant } from '@mt/query/internal';
import { type ConstraintDefinition, formatExpression } from '@mt/sql';
import { knownColumns } from '../columns/columns.js';
import type { StatementContext } from '../context/statement-context.js';
import type { TableColumn } from '../interfaces/column.js';
import { displayName, type QualifiedName } from '../syntax/names.js';

interface Check {
  readonly constraint: ConstraintDefinition;
  /** Gives 1 for each row that passes. NULL does not. */
  readonly program: Program;
}

async function compileCheck(
  constraint: ConstraintDefinition,
  columns: readonly TableColumn[],
  context: StatementContext,
): Promise<Check> {
  const { environment } = context;
  const visible = knownColumns(columns.filter(({ kind }) => kind !== 'ephemeral'));
  const condition = await analyzeRowExpression(
    constraint.expression,
    visible,
    `the constraint ${constraint.name}`,
    context,
  );
  if (!['UInt8', 'Bool'].includes(unwrapType(condition.type).name))
    throw new MergeTreeError(
      'UNSUPPORTED_METHOD',
      `The constraint ${constraint.name} gives ${condition.type.name}, and must give UInt8`,
    );
  const holds = makeCall('equals', [condition, literalConstant(1n)], environment);
  return { constraint, program: compile([makeCall('ifNull', [holds, literalConstant(0n)], environment)], environment) };
}

function firstViolation({ program }: Check, { fields, columns, rowCount }: Block): number {
  const inputs = program.inputs.map((input): Column => columns[fields.findIndex(({ name }) => name === input)]);
  return withArena((arena) => {
    const [passes] = program.evaluate(inputs, rowCount, arena);
    return (flatten(passes, arena) as FixedColumn<Uint8Array>).data.indexOf(0);
  });
}

/** Gives a function to call with each block of an insert. It throws for a row that fails a CHECK. */
export async function constraintChecker(
  table: QualifiedName,
  constraints: readonly ConstraintDefinition[],
  columns: readonly TableColumn[],
  context: StatementContext,
): Promise<(block: Block) => void> {
  const checks: Check[] = [];
  for (const constraint of constraints)
    if (constraint.kind === 'check') checks.push(await compileCheck(constraint, columns, context));
  let rowsBefore = 0;
  return (block) => {
    for (const check of checks) {
      const row = firstViolation(check, block);
      if (row < 0) continue;
      const { name, expression } = check.constraint;
      throw new MergeTreeError(
        'VIOLATED_CONSTRAINT',
        `Row ${rowsBefore + row + 1} violates the constraint ${name} of ${displayName(table)}: ${formatExpression(expression)}`,
      );
    }
    rowsBefore += block.rowCount;
  };
}
