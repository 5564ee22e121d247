// A data type is plain data, so it crosses threads as it is. Two types are equal when their names are.

/** How one value lies in a typed array. These are also the names of the kernels' variants. */
export type Element = 'u8' | 'u16' | 'u32' | 'u64' | 'i8' | 'i16' | 'i32' | 'i64' | 'f32' | 'f64';

interface Named {
  /** The type as ClickHouse prints it. */
  readonly name: string;
  /** For a type that is another under a name of its own, its family: `Nested`, `SimpleAggregateFunction`, `Point`… */
  readonly alias?: string;
  /** For `SimpleAggregateFunction(f, T)`, which holds the values of T. */
  readonly simpleAggregate?: SimpleAggregate;
}

export interface SimpleAggregate {
  readonly functionName: string;
  /** The text of each parameter, such as `3` in `groupArrayArray(3)`. */
  readonly parameters: readonly string[];
  /** T under its own name. */
  readonly argumentType: DataType;
}

interface Fixed extends Named {
  /** Bytes in one value. */
  readonly width: number;
  /** Absent where no typed array fits: the column then holds raw bytes. */
  readonly element?: Element;
}

export interface IntegerType extends Fixed {
  readonly kind: 'Integer';
  readonly signed: boolean;
}

export interface DecimalType extends Fixed {
  readonly kind: 'Decimal';
  readonly precision: number;
  readonly scale: number;
}

export interface DateTimeType extends Fixed {
  readonly kind: 'DateTime';
  /** Absent for the session's zone. */
  readonly timeZone?: string;
}

export interface DateTime64Type extends Fixed {
  readonly kind: 'DateTime64';
  readonly scale: number;
  readonly timeZone?: string;
}

/** Seconds, or ticks, since a midnight or of a duration. It has no zone. */
export interface Time64Type extends Fixed {
  readonly kind: 'Time64';
  readonly scale: number;
}

export interface EnumType extends Fixed {
  readonly kind: 'Enum';
  /** Sorted by number. */
  readonly members: readonly (readonly [name: string, number: number])[];
}

export const INTERVAL_UNITS = [
  'Nanosecond',
  'Microsecond',
  'Millisecond',
  'Second',
  'Minute',
  'Hour',
  'Day',
  'Week',
  'Month',
  'Quarter',
  'Year',
] as const;

export type IntervalUnit = (typeof INTERVAL_UNITS)[number];

export interface IntervalType extends Fixed {
  readonly kind: 'Interval';
  readonly unit: IntervalUnit;
}

/** The fixed-width types that need no more than a width. `Nothing` is the type under a bare NULL and inside `[]`. */
export interface PlainType<Kind> extends Fixed {
  readonly kind: Kind;
}

export type FixedType =
  | IntegerType
  | DecimalType
  | DateTimeType
  | DateTime64Type
  | Time64Type
  | EnumType
  | IntervalType
  | PlainType<'Float'>
  | PlainType<'BFloat16'>
  | PlainType<'Time'>
  | PlainType<'Bool'>
  | PlainType<'Date'>
  | PlainType<'Date32'>
  | PlainType<'FixedString'>
  | PlainType<'UUID'>
  | PlainType<'IPv4'>
  | PlainType<'IPv6'>
  | PlainType<'Nothing'>;

export interface StringType extends Named {
  readonly kind: 'String';
}

export interface NullableType extends Named {
  readonly kind: 'Nullable';
  readonly inner: DataType;
}

export interface LowCardinalityType extends Named {
  readonly kind: 'LowCardinality';
  readonly inner: DataType;
}

export interface ArrayType extends Named {
  readonly kind: 'Array';
  readonly item: DataType;
}

export interface TupleType extends Named {
  readonly kind: 'Tuple';
  readonly elements: readonly DataType[];
  readonly names?: readonly string[];
}

/** Held as an array of `item`. */
export interface MapType extends Named {
  readonly kind: 'Map';
  readonly key: DataType;
  readonly value: DataType;
  /** `Tuple(keys K, values V)`. */
  readonly item: TupleType;
}

/** Held as a string column of ClickHouse's state bytes. */
export interface AggregateFunctionType extends Named {
  readonly kind: 'AggregateFunction';
  readonly functionName: string;
  /** The text of each parameter, such as `0.5` in `quantile(0.5)`. */
  readonly parameters: readonly string[];
  readonly argumentTypes: readonly DataType[];
  /** The version of the state, where the type names one. */
  readonly version?: number;
}

/** Held as a string column: the number of the value's type, or 255 for NULL, and then the value in RowBinary. */
export interface VariantType extends Named {
  readonly kind: 'Variant';
  /** Sorted by name. */
  readonly variants: readonly DataType[];
}

/** Held as a string column: the binary code of the value's type, or 0 for NULL, and then the value in RowBinary. */
export interface DynamicType extends Named {
  readonly kind: 'Dynamic';
  /** How many types a part stores in streams of their own. */
  readonly maxTypes: number;
}

/** Held as a string column of RowBinary: see `variants/members.ts`. */
export interface JsonType extends Named {
  readonly kind: 'JSON';
  /** How many paths a part stores in streams of their own, and how many types for each of those. */
  readonly maxPaths: number;
  readonly maxTypes: number;
  /** Sorted by their bytes. */
  readonly typedPaths: readonly { readonly name: string; readonly type: DataType }[];
  readonly skippedPaths: readonly string[];
  readonly skippedPatterns: readonly string[];
}

/** A type whose values each say which type they have. */
export type TaggedType = VariantType | DynamicType;

/** A ClickHouse type that has no columns here, such as QBit. Whatever touches one refuses it by name. */
export interface UnsupportedType extends Named {
  readonly kind: 'Unsupported';
}

export type DataType =
  | FixedType
  | StringType
  | NullableType
  | LowCardinalityType
  | ArrayType
  | TupleType
  | MapType
  | AggregateFunctionType
  | VariantType
  | DynamicType
  | JsonType
  | UnsupportedType;

/** A type that is not Nullable or LowCardinality at its outermost. */
export type UnwrappedType = Exclude<DataType, NullableType | LowCardinalityType>;
