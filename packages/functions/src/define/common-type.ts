import { commonType, commonTypeOrVariant, type DataType, findCommonType, types } from '@mt/columns';
import type { Argument } from '../scalar-function.js';
import type { Call } from './call.js';

const INT64_LIMIT = 2n ** 63n;

/** The type that holds all the arguments. A large literal is a UInt64, but can go with signed numbers if it fits. */
export function commonTypeOf(args: readonly Argument[], otherwise = commonType): DataType {
  const signedIfFits = ({ type, constant }: Argument): DataType =>
    type.name === 'UInt64' && typeof constant === 'bigint' && constant < INT64_LIMIT ? types.Int64 : type;
  const given = args.map(({ type }) => type);
  return findCommonType(given) ?? findCommonType(args.map(signedIfFits)) ?? otherwise(given);
}

/** For values that are only gathered or chosen among. If no plain type holds them all, a Variant does. */
export function gatheredTypeOf({ context }: Call, args: readonly Argument[]): DataType {
  return commonTypeOf(args, (context.settings?.use_variant_as_common_type ?? true) ? commonTypeOrVariant : commonType);
}
