// The columns of several files as those of one table.
import {
  arrayType,
  type DataType,
  type Field,
  findCommonType,
  isDateOrTime,
  isNullable,
  isNumber,
  mapType,
  nullableType,
  type TupleType,
  tupleType,
  types,
  unwrapType,
} from '@mt/columns';
import type { Inference } from '@mt/formats';
import { orNull } from '../columns/columns.js';

/** Members go by name, and one that either side lacks is Nullable. */
function joinedTuple(left: TupleType, right: TupleType): DataType | undefined {
  if (!left.names || !right.names)
    return left.elements.length === right.elements.length
      ? tupleType(left.elements.map((element, place) => widerType(element, right.elements[place])))
      : undefined;
  const names = [...new Set([...left.names, ...right.names])];
  const memberOf = ({ names: own = [], elements }: TupleType, name: string): DataType =>
    elements[own.indexOf(name)] ?? nullableType(types.Nothing);
  return tupleType(
    names.map((name) => widerType(memberOf(left, name), memberOf(right, name))),
    names,
  );
}

const isAmount = (type: DataType): boolean => isNumber(type) && type.kind !== 'Bool';

/** Integers in one file and floats in another make floats, as they would within one. */
function widerPlainType(left: DataType, right: DataType): DataType | undefined {
  if (left.kind === 'Nothing' || left.name === right.name) return right;
  if (right.kind === 'Nothing') return left;
  if (left.kind === 'Array' && right.kind === 'Array') return arrayType(widerType(left.item, right.item));
  if (left.kind === 'Tuple' && right.kind === 'Tuple') return joinedTuple(left, right);
  if (left.kind === 'Map' && right.kind === 'Map')
    return mapType(widerType(left.key, right.key), widerType(left.value, right.value));
  if (isDateOrTime(left) && isDateOrTime(right)) return findCommonType([left, right]);
  if (!isAmount(left) || !isAmount(right)) return undefined;
  return findCommonType([left, right]) ?? (left.kind === 'Float' || right.kind === 'Float' ? types.Float64 : undefined);
}

/** Failing all else, text holds both. */
function widerType(left: DataType, right: DataType): DataType {
  if (left.name === right.name) return left;
  const plain = widerPlainType(unwrapType(left), unwrapType(right)) ?? types.String;
  return isNullable(left) || isNullable(right) ? orNull(plain) : plain;
}

/** What no file has a value for is text. */
function withoutNothing(type: DataType): DataType {
  if (type.kind === 'Nothing') return types.String;
  if (type.kind === 'Nullable') return nullableType(withoutNothing(type.inner));
  if (type.kind === 'Array') return arrayType(withoutNothing(type.item));
  if (type.kind === 'Map') return mapType(withoutNothing(type.key), withoutNothing(type.value));
  return type.kind === 'Tuple' ? tupleType(type.elements.map(withoutNothing), type.names) : type;
}

/** They go by name. One that some file lacks is Nullable. */
export function joinedColumns(inferences: readonly Pick<Inference, 'fields' | 'seenTypes'>[]): readonly Field[] {
  if (inferences.length === 1) return inferences[0].fields;
  const found = new Map<string, { type: DataType; fileCount: number }>();
  for (const { fields, seenTypes } of inferences)
    for (const field of fields) {
      const own = seenTypes?.get(field.name) ?? field.type;
      const { type = own, fileCount = 0 } = found.get(field.name) ?? {};
      found.set(field.name, { type: widerType(type, own), fileCount: fileCount + 1 });
    }
  return [...found].map(([name, { type, fileCount }]) => ({
    name,
    type: withoutNothing(fileCount < inferences.length ? orNull(type) : type),
  }));
}
