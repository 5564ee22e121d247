import {
  compareValues,
  type DataType,
  isInteger,
  isNumber,
  isSigned,
  type NullableType,
  types,
  type Value,
} from '@mt/columns';
import { bothMasks } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts, castTo } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import { argumentTerms, callTerm } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { Run } from '../define/definition.js';
import { type Implementation, type Input, MANY } from '../define/definition.js';
import { nullsOf, withNulls } from '../define/nulls.js';
import { rowByRow } from '../define/templates.js';
import { withNarrowDecimals } from '../define/wide-decimals.js';
import type { ScalarFunction } from '../scalar-function.js';
import { fill, isNative, numberOperand } from '../vectors/numbers.js';
import { selectRows, valuesOf } from '../vectors/select.js';

function mixesSignedWithUInt64(given: readonly DataType[]): boolean {
  const integers = given.filter(isInteger).filter(({ width }) => width <= 8);
  return integers.length === given.length && integers.some(isSigned) && given.some(({ name }) => name === 'UInt64');
}

/** The type in which the arguments are compared, and the result's where that is narrower. */
function chooseTypes({ args, types: given }: Call, wantsGreater: boolean): [compared: DataType, result?: DataType] {
  const isPair = given.length === 2;
  if (mixesSignedWithUInt64(given)) {
    const isOneWidth = isPair && given.every((type) => isInteger(type) && type.width === 8);
    return isOneWidth ? [types.Int128, wantsGreater ? types.UInt64 : types.Int64] : [types.Int128];
  }
  const decimal = given.find(({ kind }) => kind === 'Decimal');
  return [isPair && decimal && given.some(isInteger) ? decimal : commonTypeOf(args)];
}

function bindByComparing(call: Call, wantsGreater: boolean, type: DataType): Implementation {
  const [from] = call.types;
  const pair = call.with([{ type: from }, { type: from }]);
  const [left, right] = argumentTerms(pair);
  const better = callTerm(pair, 'if', callTerm(pair, wantsGreater ? 'less' : 'greater', left, right), right, left);
  const cast = castTo(call, from, type);
  const run: Run = (columns, rowCount, arena) =>
    cast(
      columns.reduce((best, next) => better.evaluate([best, next], rowCount, arena) as Input),
      arena,
    );
  return { type, run };
}

/** A NULL takes the other side's value, and so changes nothing. */
function bindSkippingNulls(call: Call, type: NullableType, wantsGreater: boolean): Implementation {
  const pair = call.with([{ type: type.inner }, { type: type.inner }]);
  const plain = bindToOneType(pair, wantsGreater);
  const better = (left: Input, right: Input, arena: Arena): Input => {
    const [leftNulls, rightNulls] = [left, right].map(
      (side) => nullsOf(side, arena) ?? arena.zeros(Uint8Array, side.length),
    );
    const first = selectRows(leftNulls, valuesOf(right), valuesOf(left), arena);
    const second = selectRows(rightNulls, first, valuesOf(right), arena);
    return withNulls(
      plain.run([first, second], left.length, arena),
      bothMasks(leftNulls, rightNulls, arena),
      arena,
    ) as Input;
  };
  return { type, run: (columns, _, arena) => columns.reduce((best, next) => better(best, next, arena)) };
}

function bindToOneType(call: Call, wantsGreater: boolean, result?: DataType): Implementation {
  const [type] = call.types;
  const better = (best: Value, next: Value): Value => {
    if (best === null || next === null) return best ?? next;
    return compareValues(next, best) * (wantsGreater ? 1 : -1) > 0 ? next : best;
  };
  if (type.kind === 'Nullable' && type.inner.kind !== 'Nothing') return bindSkippingNulls(call, type, wantsGreater);
  if (!isNative(type) && (type.kind === 'String' || isNumber(type)))
    return bindByComparing(call, wantsGreater, result ?? type);
  if (!isNative(type)) return rowByRow(call, result ?? type, (...values: Value[]) => values.reduce(better));
  const kernel = kernels.extremeOfNumbers[type.element];
  return {
    type,
    run: (columns, rowCount, arena) =>
      columns.reduce((best, next): Input => {
        const [left, right] = [best, next].map((column) => numberOperand(column, type, type, arena));
        return fill(type, rowCount, arena, (address) =>
          kernel(Number(wantsGreater), ...left, ...right, rowCount, address),
        );
      }),
  };
}

function extreme(name: string, wantsGreater: boolean): ScalarFunction {
  return defineFunction({
    name,
    anyCase: true,
    description: `The ${name} of the arguments that are not NULL.`,
    arity: [1, MANY],
    seesNulls: true,
    bind(call) {
      const [target, result] = chooseTypes(call, wantsGreater);
      return afterCasts(
        call,
        call.types.map(() => target),
        (cast) => withNarrowDecimals(cast, (each) => bindToOneType(each, wantsGreater, result)),
      );
    },
  });
}

export const extremeFunctions: readonly ScalarFunction[] = [extreme('least', false), extreme('greatest', true)];
