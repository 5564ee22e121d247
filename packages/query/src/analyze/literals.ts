import { encodeUtf8 } from '@mt/bytes';
import { integerType, nullableType, types } from '@mt/columns';
import type { LiteralValue } from '@mt/sql';
import { type Constant, constant } from '../expression/expression.js';

/** A literal has the narrowest type that holds it. */
export function literalConstant(value: LiteralValue | string): Constant {
  if (value === null) return constant(null, nullableType(types.Nothing));
  if (typeof value === 'boolean') return constant(Number(value), types.Bool);
  if (typeof value === 'number') return constant(value, types.Float64);
  if (typeof value === 'string') return constant(encodeUtf8(value), types.String);
  if (typeof value !== 'bigint') return constant(value, types.String);
  const wrap = value < 0n ? BigInt.asIntN : BigInt.asUintN;
  const width = [1, 2, 4].find((bytes) => wrap(bytes * 8, value) === value) ?? 8;
  return constant(width === 8 ? value : Number(value), integerType(value < 0n, width));
}
