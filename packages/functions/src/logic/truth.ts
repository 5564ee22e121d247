import { type DataType, unwrapType } from '@mt/columns';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import { isNative } from '../vectors/numbers.js';

export function isCondition(type: DataType): boolean {
  const plain = unwrapType(type);
  return plain.kind === 'Nothing' || (isIntegerOrFloat(plain) && isNative(plain));
}
