// CAST, and the functions that look at or change only a value's type or encoding.

import { asBytes, encodeUtf8 } from '@mt/bytes';
import {
  type Column,
  canBeNullable,
  checkTimeZonesOf,
  childTypes,
  type DataType,
  defaultValue,
  fixedStringType,
  flatten,
  isFixed,
  isNullable,
  isSemiStructured,
  isStringLike,
  isTagged,
  lowCardinalityType,
  nullableType,
  parseType,
  type StringColumn,
  types,
  type Value,
} from '@mt/columns';
import { checkSuspiciousType } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { argumentTerms } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import { type FunctionDefinition, type Implementation, MANY } from '../define/definition.js';
import { ANY } from '../define/formula.js';
import { STRICTLY_RISING } from '../define/monotonicity.js';
import { bindScalar } from '../define/scalar.js';
import { constantResult } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { stringsOf, trimBytes } from '../vectors/strings.js';
import { bindCast, bindOrDefault } from './cast.js';
import { prettyTypeName } from './type-name.js';

const AS_GIVEN = { seesNulls: true, lowCardinality: 'seen' } as const;

function checkSemiStructured(type: DataType, call: Call, isInside: boolean): void {
  const isChecked = isInside || isSemiStructured(type);
  if (isChecked) checkSuspiciousType(type, call.context.settings ?? {});
  for (const child of childTypes(type)) checkSemiStructured(child, call, isChecked);
}

function targetType(call: Call): DataType {
  const type = parseType(call.constantText(1));
  if (call.context.takesAnyZoneName) return type;
  if (type.name !== call.types[0].name) checkSemiStructured(type, call, false);
  return checkTimeZonesOf(type);
}

function sameValues(type: DataType): Implementation {
  return { type, monotonicity: () => STRICTLY_RISING, run: ([column]) => column };
}

function ofType(name: string, description: string, result: (type: DataType) => [DataType, Value]): FunctionDefinition {
  return { ...AS_GIVEN, name, description, arity: 1, bind: (call) => constantResult(...result(call.types[0])) };
}

function rawStrings(call: Call): (column: Column, arena: Arena) => StringColumn {
  call.expect(0, (type) => isFixed(type) || isStringLike(type), 'a string or a type of fixed width');
  return (column, arena) => {
    const flat = flatten(column, arena);
    return stringsOf(flat.kind === 'fixed' ? { ...flat, data: asBytes(flat.data) } : flat, arena);
  };
}

/** Takes each value's first bytes as the new value's, with zeros for any that are missing. */
function bindReinterpretation(call: Call, type: DataType): Implementation {
  const bytesOf = rawStrings(call);
  if (type.kind === 'String') {
    const trims = call.types[0].kind !== 'String';
    return {
      type,
      run: ([column], _, arena) => (trims ? trimBytes(bytesOf(column, arena), [0], 'end', arena) : column),
    };
  }
  if (!isFixed(type)) throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `bytes cannot be read as ${type.name}`);
  return bindScalar(call, [ANY], type, (value) => scalars.fitBytes(value, type.width, true));
}

const REINTERPRETED = Object.values(types).filter(({ kind }) =>
  ['Integer', 'Float', 'Date', 'DateTime', 'UUID', 'String'].includes(kind),
);

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    ...AS_GIVEN,
    name: 'CAST',
    anyCase: true,
    sqlAliases: ['_CAST'],
    description: 'Converts to the named type. Integers wrap.',
    arity: 2,
    bind(call) {
      const type = targetType(call);
      const keepsNull = call.context.settings?.cast_keep_nullable && isNullable(call.types[0]) && canBeNullable(type);
      return bindCast(call, keepsNull ? nullableType(type) : type);
    },
  },
  {
    ...AS_GIVEN,
    name: 'accurateCast',
    description: 'CAST, but an error for a value that the type cannot hold.',
    arity: 2,
    bind: (call) => bindCast(call, targetType(call), { exact: true }),
  },
  {
    ...AS_GIVEN,
    name: 'accurateCastOrNull',
    description: 'CAST, but NULL for a value that the type cannot hold.',
    arity: 2,
    bind(call) {
      const type = targetType(call);
      return bindCast(call, isTagged(type) ? type : nullableType(type), { exact: true, lenient: true });
    },
  },
  {
    ...AS_GIVEN,
    name: 'accurateCastOrDefault',
    description: "CAST, but a third argument, or the type's default, for a value that the type cannot hold.",
    arity: [2, 3],
    bind(call) {
      const type = targetType(call);
      if (call.args.length > 2 && call.types[2].name !== type.name)
        throw call.error('BAD_ARGUMENTS', `the default must be of the type ${type.name}`);
      return bindOrDefault(call, type, argumentTerms(call)[2]);
    },
  },
  {
    name: 'reinterpretAsFixedString',
    description: 'The same bytes, as a FixedString.',
    arity: 1,
    bind: (call) => bindReinterpretation(call, fixedStringType(call.expect(0, isFixed, 'of a fixed width').width)),
  },
  {
    ...AS_GIVEN,
    name: 'toLowCardinality',
    description: 'The same value, in a LowCardinality type.',
    arity: 1,
    bind: (call) => sameValues(lowCardinalityType(call.types[0])),
  },
  { ...AS_GIVEN, name: 'identity', description: 'Its argument.', arity: 1, bind: (call) => sameValues(call.types[0]) },
  {
    ...AS_GIVEN,
    name: 'ignore',
    description: 'Takes any arguments, and gives 0.',
    arity: [0, MANY],
    bind: () => ({ ...constantResult(types.UInt8, 0), constant: undefined }),
  },
  ofType('toTypeName', "The name of the argument's type.", (type) => [types.String, encodeUtf8(prettyTypeName(type))]),
  ofType('defaultValueOfArgumentType', "The default value of the argument's type.", (type) => [
    type,
    defaultValue(type),
  ]),
  ofType('isNullable', "Whether the argument's type admits NULL.", (type) => [types.UInt8, Number(isNullable(type))]),
  {
    ...AS_GIVEN,
    name: 'isConstant',
    description: 'Whether the argument is a constant.',
    arity: 1,
    bind: (call) => constantResult(types.UInt8, Number(call.args[0].constant !== undefined)),
  },
  {
    name: 'reinterpret',
    description: 'The same bytes, as the named type.',
    arity: 2,
    bind: (call) => bindReinterpretation(call, targetType(call)),
  },
  ...REINTERPRETED.map(
    (type): FunctionDefinition => ({
      name: `reinterpretAs${type.name}`,
      description: `The same bytes, as ${type.name}.`,
      arity: 1,
      bind: (call) => bindReinterpretation(call, type),
    }),
  ),
];

export const generalConversions: readonly ScalarFunction[] = [
  ...DEFINITIONS.map(defineFunction),
  defineFunction({
    ...AS_GIVEN,
    name: 'materialize',
    description: 'Its argument, no longer known to be a constant.',
    arity: 1,
    // Depending on chance keeps it from being folded.
    bind: ({ types: [type] }) => ({ type, dependsOn: 'chance', run: ([column], _, arena) => flatten(column, arena) }),
  }),
];
