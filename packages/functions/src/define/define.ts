import {
  type Column,
  canBeLowCardinality,
  columnFromValues,
  constantColumn,
  containsType,
  type DataType,
  flatten,
  isTagged,
  lowCardinalityType,
  repeatValue,
  withoutLowCardinality,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Argument, BoundFunction, ScalarFunction } from '../scalar-function.js';
import { wideningBFloat16 } from './brain-floats.js';
import { bindByType } from './by-type.js';
import { Call } from './call.js';
import { type FunctionDefinition, type Implementation, type Input, MANY } from './definition.js';
import { runOnShortForm } from './encodings.js';
import { isNullType, passingNulls } from './nulls.js';

function checkArity({ arity }: FunctionDefinition, call: Call): void {
  const [least, most] = typeof arity === 'number' ? [arity, arity] : arity;
  const count = call.args.length;
  if (count >= least && count <= most) return;
  const expected = least === most ? `${least}` : most === MANY ? `at least ${least}` : `${least} to ${most}`;
  throw call.error('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', `the number of arguments must be ${expected}, but is ${count}`);
}

function withLowCardinality(type: DataType, args: readonly Argument[]): DataType {
  const varying = args.filter(({ constant }) => constant === undefined);
  const isLow = ({ type }: Argument): boolean => type.kind === 'LowCardinality';
  const keeps = varying.length <= 1 && varying.every(isLow) && args.some(isLow) && canBeLowCardinality(type);
  return keeps ? lowCardinalityType(type) : type;
}

function asInput(column: Column, arena: Arena): Input {
  return column.kind === 'constant' ? column : flatten(column, arena);
}

function execute(
  implementation: Implementation,
  args: readonly Argument[],
  given: readonly Column[],
  rowCount: number,
  arena: Arena,
): Column {
  const { type, run, dependsOn } = implementation;
  if (rowCount === 0) return columnFromValues(type, []);
  const columns = asDeclared(given, args);
  const varying = columns.filter(({ kind }) => kind !== 'constant');
  if (dependsOn !== 'chance') {
    if (varying.length === 0) {
      const values = columns.map((column) => (column.kind === 'constant' ? column.value : column) as Input);
      return constantColumn(flatten(run(values, 1, arena), arena), rowCount);
    }
    const sole = varying.length === 1 ? args[columns.indexOf(varying[0])] : undefined;
    const shortcut = sole && runOnShortForm(implementation, columns, varying[0], sole.type, arena);
    if (shortcut) return shortcut;
  }
  return run(
    columns.map((column) => asInput(column, arena)),
    rowCount,
    arena,
  );
}

/** A definition may count on a constant argument coming as a constant column, however the caller holds it. */
function asDeclared(columns: readonly Column[], args: readonly Argument[]): Column[] {
  return columns.map((column, index) => {
    const argument: Argument | undefined = args[index];
    return argument?.constant === undefined || column.kind === 'constant'
      ? column
      : repeatValue(argument.type, column.length, argument.constant);
  });
}

/** An argument that is to be an item of a container goes in as it is. */
function splitsByType({ seesTagged }: FunctionDefinition, { types }: Call): boolean {
  const splits = (type: DataType): boolean => isTagged(type) && seesTagged !== true && seesTagged !== type.kind;
  return types.some(splits) && !types.some((type) => 'item' in type && containsType(type, isTagged));
}

function bindDefinition(definition: FunctionDefinition, outer: Call): BoundFunction {
  const { lowCardinality, seesNulls, bind } = definition;
  // As in ClickHouse, a bare NULL gives NULL whatever else is passed to a function of a varying number of arguments.
  if (seesNulls || typeof definition.arity === 'number' || !outer.types.some(isNullType)) checkArity(definition, outer);
  const args =
    lowCardinality === 'seen'
      ? outer.args
      : outer.args.map((argument) => ({ ...argument, type: withoutLowCardinality(argument.type) }));
  const call = new Call(outer.name, args, outer.context, outer.lambda);
  const again = (others: readonly Argument[]): BoundFunction => bindDefinition(definition, outer.with(others));
  const implementation =
    seesNulls || call.lambda
      ? bind(call)
      : splitsByType(definition, call)
        ? bindByType(call, again)
        : passingNulls(call, (plain) => wideningBFloat16(plain, bind));
  const { type, constant, dependsOn = 'arguments', canThrow = false, monotonicity } = implementation;
  const hasOneVariable = args.filter((argument) => argument.constant === undefined).length === 1;
  return {
    type: lowCardinality ? type : withLowCardinality(type, outer.args),
    constant,
    dependsOn,
    canThrow,
    monotonicity: hasOneVariable ? monotonicity : undefined,
    execute: (columns, rowCount, arena) => execute(implementation, args, columns, rowCount, arena),
  };
}

/** Adds what all functions share: the count of arguments, NULLs, constants, dictionaries and LowCardinality. */
export function defineFunction(definition: FunctionDefinition): ScalarFunction {
  const { name, description, takesLambda, anyCase, aliases = [], sqlAliases = [] } = definition;
  return {
    name,
    description,
    takesLambda,
    aliases: [...aliases, ...sqlAliases],
    caseInsensitiveNames: anyCase ? [name, ...sqlAliases] : sqlAliases,
    bind: (args, context, lambda) => bindDefinition(definition, new Call(name, args, context, lambda)),
  };
}
