import { commonType, type DataType, findCommonType, types } from '@mt/columns';
import type { Argument } from '../scalar-function.js';

const INT64_LIMIT = 2n ** 63n;

/** The type that holds all the arguments. A large literal is a UInt64, but can go with signed numbers if it fits. */
export function commonTypeOf(args: readonly Argument[]): DataType {
  const signedIfFits = ({ type, constant }: Argument): DataType =>
    type.name === 'UInt64' && typeof constant === 'bigint' && constant < INT64_LIMIT ? types.Int64 : type;
  const given = args.map(({ type }) => type);
  return findCommonType(given) ?? findCommonType(args.map(signedIfFits)) ?? commonType(given);
}
