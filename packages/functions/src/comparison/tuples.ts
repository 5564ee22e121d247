import {
  type FixedColumn,
  fixedColumn,
  flatten,
  isNullable,
  nullableType,
  type TupleColumn,
  type TupleType,
  types,
  type Value,
} from '@mt/columns';
import type { Call } from '../define/call.js';
import type { Implementation } from '../define/definition.js';
import { nullsOf, valuesOf, withNulls } from '../define/nulls.js';
import { constantResult } from '../define/templates.js';
import type { BoundFunction, ScalarFunction } from '../scalar-function.js';
import { bothMasks, eitherMask } from '../vectors/masks.js';
import { EQUAL, NOT_EQUAL } from '../vectors/outcomes.js';

/** The first pair of elements that is not equal decides. A NULL in any element gives NULL. */
export function bindTupleComparison(
  call: Call,
  outcomes: number,
  comparisonFor: (outcomes: number) => ScalarFunction,
): Implementation {
  const tuples = call.types as TupleType[];
  const size = tuples[0].elements.length;
  if (size !== tuples[1].elements.length)
    throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', 'the tuples have different sizes');
  if (size === 0) return constantResult(types.UInt8, Number((outcomes & EQUAL) !== 0));
  const bindAt = (index: number, wanted: number): BoundFunction => {
    const args = call.args.map(({ constant }, side) => ({
      type: tuples[side].elements[index],
      constant: (constant as Value[] | undefined)?.[index],
    }));
    return comparisonFor(wanted).bind(args, call.context);
  };
  const last = bindAt(size - 1, outcomes);
  const earlier = Array.from({ length: size - 1 }, (_, index) => ({
    ties: outcomes === NOT_EQUAL ? undefined : bindAt(index, EQUAL),
    decides: outcomes === EQUAL ? undefined : bindAt(index, outcomes & ~EQUAL),
  }));
  const hasNulls = [last, ...earlier.map(({ ties, decides }) => ties ?? decides)].some(
    (part) => part && isNullable(part.type),
  );
  return {
    type: hasNulls ? nullableType(types.UInt8) : types.UInt8,
    run(columns, rowCount, arena) {
      const sides = columns.map((column) => flatten(column, arena) as TupleColumn);
      let nulls: Uint8Array | undefined;
      const test = (part: BoundFunction, index: number): Uint8Array => {
        const result = flatten(
          part.execute(
            sides.map(({ elements }) => elements[index]),
            rowCount,
            arena,
          ),
          arena,
        );
        const found = nullsOf(result, arena);
        if (found) nulls = nulls ? eitherMask(nulls, found, arena) : found;
        return (valuesOf(result) as FixedColumn<Uint8Array>).data;
      };
      const mask = earlier.reduceRight(
        (rest, { ties, decides }, index) => {
          const afterTie = ties ? bothMasks(test(ties, index), rest, arena) : rest;
          return decides ? eitherMask(test(decides, index), afterTie, arena) : afterTie;
        },
        test(last, size - 1),
      );
      return hasNulls ? withNulls(fixedColumn(mask), nulls, arena) : fixedColumn(mask);
    },
  };
}
