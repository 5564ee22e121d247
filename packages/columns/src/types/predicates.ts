import type { DataType, FixedType } from './data-type.js';

export function isFixed(type: DataType): type is FixedType {
  return 'width' in type;
}

/** Bool counts, as it is a UInt8 to ClickHouse. */
export function isInteger(type: DataType): type is Extract<FixedType, { kind: 'Integer' | 'Bool' }> {
  return type.kind === 'Integer' || type.kind === 'Bool';
}

/** An integer, a float or a Decimal. */
export function isNumber(
  type: DataType,
): type is Extract<FixedType, { kind: 'Integer' | 'Bool' | 'Float' | 'Decimal' }> {
  return isInteger(type) || type.kind === 'Float' || type.kind === 'Decimal';
}

export function isDateOrTime(
  type: DataType,
): type is Extract<FixedType, { kind: 'Date' | 'Date32' | 'DateTime' | 'DateTime64' }> {
  return type.kind === 'Date' || type.kind === 'Date32' || type.kind === 'DateTime' || type.kind === 'DateTime64';
}

export function isStringLike(type: DataType): type is Extract<DataType, { kind: 'String' | 'FixedString' }> {
  return type.kind === 'String' || type.kind === 'FixedString';
}

/** Whether the stored number can be negative. */
export function isSigned(type: FixedType): boolean {
  if (type.element) return type.element[0] !== 'u';
  return type.kind === 'Decimal' || (type.kind === 'Integer' && type.signed);
}

/** True for `LowCardinality(Nullable(T))` too. */
export function isNullable(type: DataType): boolean {
  return (type.kind === 'LowCardinality' ? type.inner : type).kind === 'Nullable';
}

export function canBeNullable(type: DataType): boolean {
  return !['Array', 'Map', 'AggregateFunction'].includes(type.kind);
}

/** The type inside any outer LowCardinality and Nullable. */
export function unwrapType(type: DataType): DataType {
  return type.kind === 'LowCardinality' || type.kind === 'Nullable' ? unwrapType(type.inner) : type;
}

/** The types directly inside this one. */
export function childTypes(type: DataType): readonly DataType[] {
  if (type.kind === 'Nullable' || type.kind === 'LowCardinality') return [type.inner];
  if (type.kind === 'Array' || type.kind === 'Map') return [type.item];
  return type.kind === 'Tuple' ? type.elements : [];
}

/** Whether `test` holds for the type or for one inside it, at any depth. */
export function containsType(type: DataType, test: (type: DataType) => boolean): boolean {
  return test(type) || childTypes(type).some((child) => containsType(child, test));
}

export function isDay({ kind }: DataType): boolean {
  return kind === 'Date' || kind === 'Date32';
}
