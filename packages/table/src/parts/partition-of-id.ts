import { type DataType, holdsBigInt, isFixed, unwrapType, type Value } from '@mt/columns';
import { partitionId } from '@mt/part';

const DAY_MILLISECONDS = 86_400_000;

function valueOfDigits(digits: string, type: DataType): Value {
  if (type.kind !== 'Date') return holdsBigInt(unwrapType(type)) ? BigInt(digits) : Number(digits);
  const [year, month, day] = [digits.slice(0, 4), digits.slice(4, 6), digits.slice(6, 8)].map(Number);
  return Date.UTC(year, month - 1, day) / DAY_MILLISECONDS || 0;
}

/** The values of a partition whose ID spells them out. They are known even if its parts are broken. */
export function partitionOfId(id: string, types: readonly DataType[]): Value[] | undefined {
  if (types.length === 0) return [];
  const pieces = [...`-${id}`.matchAll(/-(-?\d{1,20})/gy)];
  const isNumeric = (type: DataType): boolean => isFixed(type) && type.element !== undefined;
  if (pieces.length !== types.length || !types.map(unwrapType).every(isNumeric)) return undefined;
  const values = pieces.map(([, digits], index) => valueOfDigits(digits, types[index]));
  return partitionId(types, values) === id ? values : undefined;
}
