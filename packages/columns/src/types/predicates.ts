import type {
  ArrayType,
  DataType,
  Element,
  FixedType,
  IntegerType,
  JsonType,
  MapType,
  TaggedType,
  TupleType,
  UnwrappedType,
} from './data-type.js';

export function isFixed(type: DataType): type is FixedType {
  return 'width' in type;
}

/** Bool counts, as it is a UInt8 to ClickHouse. */
export function isInteger(type: DataType): type is Extract<FixedType, { kind: 'Integer' | 'Bool' }> {
  return type.kind === 'Integer' || type.kind === 'Bool';
}

/** An integer of up to 64 bits, which a typed array holds. Bool does not count. */
export function isNativeInteger(type: DataType): type is IntegerType & { readonly element: Element } {
  return type.kind === 'Integer' && type.width <= 8;
}

/** UInt8 to UInt256. Bool does not count. */
export function isUnsignedInteger(type: DataType): type is IntegerType & { readonly signed: false } {
  return type.kind === 'Integer' && !type.signed;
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

/** A DateTime or a DateTime64. */
export function isTime(type: DataType): type is Extract<FixedType, { kind: 'DateTime' | 'DateTime64' }> {
  return type.kind === 'DateTime' || type.kind === 'DateTime64';
}

/** A Time or a Time64: what a clock shows, with no date. `isDateOrTime` and `isTime` leave these out. */
export function isClockTime(type: DataType): type is Extract<FixedType, { kind: 'Time' | 'Time64' }> {
  return type.kind === 'Time' || type.kind === 'Time64';
}

/** A type that has NaN and two zeros. BFloat16 is one, though `isNumber` leaves it out: it is widened before arithmetic. */
export function isFloatingPoint({ kind }: DataType): boolean {
  return kind === 'Float' || kind === 'BFloat16';
}

/** Whether a value is a list of other values. */
export function isContainer(type: DataType): type is ArrayType | MapType | TupleType {
  if (isFixed(type)) return false;
  switch (type.kind) {
    case 'Array':
    case 'Map':
    case 'Tuple':
      return true;
    case 'String':
    case 'AggregateFunction':
    case 'Nullable':
    case 'LowCardinality':
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
    case 'Unsupported':
      return false;
  }
}

/** Whether the type is written `Nested(…)`. */
export function isNested(type: DataType): type is ArrayType & { readonly item: TupleType } {
  return type.alias === 'Nested';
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
  if (isFixed(type)) return true;
  switch (type.kind) {
    case 'Array':
    case 'Map':
    case 'AggregateFunction':
    case 'Variant':
    case 'Dynamic':
      return false;
    case 'JSON':
    case 'String':
    case 'Tuple':
    case 'Nullable':
    case 'LowCardinality':
    case 'Unsupported':
      return true;
  }
}

/** The type inside any outer LowCardinality and Nullable. */
export function unwrapType(type: DataType): UnwrappedType {
  return type.kind === 'LowCardinality' || type.kind === 'Nullable' ? unwrapType(type.inner) : type;
}

/** The types directly inside this one. */
export function childTypes(type: DataType): readonly DataType[] {
  if (isFixed(type)) return [];
  switch (type.kind) {
    case 'Nullable':
    case 'LowCardinality':
      return [type.inner];
    case 'Array':
    case 'Map':
      return [type.item];
    case 'Tuple':
      return type.elements;
    case 'Variant':
      return type.variants;
    case 'JSON':
      return type.typedPaths.map((path) => path.type);
    case 'Dynamic':
    case 'String':
    case 'AggregateFunction':
    case 'Unsupported':
      return [];
  }
}

/** Whether `test` holds for the type or for one inside it, at any depth. */
export function containsType(type: DataType, test: (type: DataType) => boolean): boolean {
  return test(type) || childTypes(type).some((child) => containsType(child, test));
}

export function containsKind(type: DataType, kind: DataType['kind']): boolean {
  return containsType(type, (inner) => inner.kind === kind);
}

export function isDay({ kind }: DataType): boolean {
  return kind === 'Date' || kind === 'Date32';
}

/** A Variant or a Dynamic. Each has a NULL of its own, and is never inside Nullable. */
export function isTagged(type: DataType): type is TaggedType {
  return type.kind === 'Variant' || type.kind === 'Dynamic';
}

/** A Variant, a Dynamic or a JSON. */
export function isSemiStructured(type: DataType): type is TaggedType | JsonType {
  return isTagged(type) || type.kind === 'JSON';
}

/** Whether the streams that store the type depend on its values. */
export function hasDynamicStructure(type: DataType): boolean {
  return containsType(type, ({ kind }) => kind === 'Dynamic' || kind === 'JSON');
}

/** The digits after the point, of a Decimal or a time. */
export function scaleOf(type: DataType): number {
  return 'scale' in type ? type.scale : 0;
}
