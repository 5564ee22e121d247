// Just enough of an analyser to run an expression's text.
import {
  type Column,
  copyValue,
  type DataType,
  integerType,
  nullableType,
  repeatValue,
  types,
  valueAt,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { type Expression, type LiteralValue, parseExpression } from '../../sql/src/index.js';
import { type Argument, type BoundFunction, builtInCatalog, type Lambda } from '../src/index.js';

export const catalog = builtInCatalog();
export const context = {
  timeZone: 'UTC',
  startTimeMs: Date.UTC(2024, 1, 29, 13, 45, 56, 789),
  settings: { use_variant_as_common_type: false },
};

export interface Bound extends Argument {
  readonly root?: BoundFunction;
  run(columns: Map<string, Column>, rowCount: number, arena: Arena): Column;
}

function constant(type: DataType, value: Argument['constant']): Bound {
  return { type, constant: value, run: (_, rowCount) => repeatValue(type, rowCount, value) };
}

function bindLiteral(value: LiteralValue): Bound {
  if (value === null) return constant(nullableType(types.Nothing), null);
  if (typeof value === 'boolean') return constant(types.Bool, Number(value));
  if (typeof value !== 'bigint') return constant(typeof value === 'number' ? types.Float64 : types.String, value);
  const wrap = value < 0n ? BigInt.asIntN : BigInt.asUintN;
  const width = [1, 2, 4].find((bytes) => wrap(bytes * 8, value) === value) ?? 8;
  return constant(integerType(value < 0n, width), width === 8 ? value : Number(value));
}

function bindLambda(
  { parameters, body }: Extract<Expression, { kind: 'lambda' }>,
  scope: Map<string, DataType>,
): Lambda {
  return {
    parameterCount: parameters.length,
    bind(parameterTypes) {
      const bound = bindNode(
        body,
        new Map([...scope, ...parameters.map((name, index) => [name, parameterTypes[index]] as const)]),
      );
      const names = [...scope.keys(), ...parameters];
      return {
        type: bound.type,
        evaluate: (own, captured, rowCount, arena) =>
          bound.run(new Map([...captured, ...own].map((column, index) => [names[index], column])), rowCount, arena),
      };
    },
  };
}

function bindNode(node: Expression, scope: Map<string, DataType>): Bound {
  if (node.kind === 'literal') return bindLiteral(node.value);
  if (node.kind === 'identifier')
    return { type: scope.get(node.parts[0]), run: (columns) => columns.get(node.parts[0]) };
  if (node.kind !== 'call') throw new Error(`Unexpected ${node.kind}`);
  const lambda = node.args[0]?.kind === 'lambda' ? bindLambda(node.args[0], scope) : undefined;
  const args = node.args.slice(lambda ? 1 : 0).map((argument) => bindNode(argument, scope));
  const root = catalog.bind(node.name, args, context, lambda);
  const run: Bound['run'] = (columns, rowCount, arena) => {
    const captured = lambda ? [...scope.keys()].map((name) => columns.get(name)) : [];
    return root.execute(
      [...args.map((argument) => argument.run(columns, rowCount, arena)), ...captured],
      rowCount,
      arena,
    );
  };
  if (root.constant !== undefined) return constant(root.type, root.constant);
  if (lambda || root.dependsOn === 'chance' || args.some((argument) => argument.constant === undefined))
    return { type: root.type, root, run };
  return constant(
    root.type,
    withArena((arena) => copyValue(valueAt(run(new Map(), 1, arena), root.type, 0))),
  );
}

export function bindText(text: string, scope: Map<string, DataType> = new Map()): Bound {
  return bindNode(parseExpression(text), scope);
}
