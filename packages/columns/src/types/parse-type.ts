import { MergeTreeError } from '@mt/bytes';
import { GEOMETRY_TYPES, resolveAlias } from './aliases.js';
import {
  aggregateFunctionType,
  arrayType,
  dateTime64Type,
  dateTimeType,
  decimalType,
  enumType,
  fixedStringType,
  intervalType,
  lowCardinalityType,
  mapType,
  namedElementList,
  nullableType,
  time64Type,
  tupleType,
  types,
} from './constructors.js';
import { type DataType, INTERVAL_UNITS, type TupleType } from './data-type.js';
import { dynamicType, jsonType, variantType } from './semi-structured.js';
import { parseTypeSyntax, type TypeArgument, type TypeSyntax } from './type-syntax.js';

const UNSUPPORTED_FAMILY = /^(Object|QBit)$/;
const MAX_CACHED_TYPES = 4096;

function argumentsOf(syntax: TypeSyntax, least: number, most: number = least): readonly TypeArgument[] {
  const args = syntax.args ?? [];
  if (args.length >= least && args.length <= most) return args;
  throw new MergeTreeError(
    'NUMBER_OF_ARGUMENTS_DOESNT_MATCH',
    `The type ${syntax.text} has the wrong number of arguments`,
  );
}

function wrongArgument(argument: TypeArgument, expected: string): MergeTreeError {
  return new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `In a type: expected ${expected}, found ${argument.text}`);
}

function asType(argument: TypeArgument): DataType {
  if (argument.kind !== 'type') throw wrongArgument(argument, 'a type');
  return buildType(argument);
}

function asNumber(argument: TypeArgument | undefined, fallback = 0): number {
  if (argument && argument.kind !== 'literal') throw wrongArgument(argument, 'a number');
  return argument ? Number(argument.text) : fallback;
}

function asString(argument: TypeArgument | undefined): string | undefined {
  if (argument && argument.kind !== 'string') throw wrongArgument(argument, 'a string');
  return argument?.value;
}

/** A member without a number takes the one after its predecessor's. Without a `width`, the numbers decide it. */
function buildEnum(syntax: TypeSyntax, width?: number): DataType {
  let previous = 0;
  const members = argumentsOf(syntax, 1, Infinity).map((argument): [string, number] => {
    if (argument.kind !== 'string') throw wrongArgument(argument, "'name' = number");
    previous = argument.number ?? previous + 1;
    return [argument.value, previous];
  });
  return enumType(width ?? (members.every(([, number]) => number >= -128 && number < 128) ? 1 : 2), members);
}

function buildTuple(syntax: TypeSyntax): TupleType {
  const args = syntax.args ?? [];
  const names = args.flatMap((argument) =>
    argument.kind === 'type' && argument.label !== undefined ? [argument.label] : [],
  );
  if (names.length > 0 && names.length < args.length) {
    throw new MergeTreeError('BAD_ARGUMENTS', `In ${syntax.text}, either all elements have names or none has`);
  }
  return tupleType(args.map(asType), names.length > 0 ? names : undefined);
}

function buildNested(syntax: TypeSyntax): DataType {
  const item = buildTuple(syntax);
  if (!item.names) throw new MergeTreeError('BAD_ARGUMENTS', `The elements of ${syntax.text} need names`);
  return { ...arrayType(item), name: `Nested(${namedElementList(item.elements, item.names)})`, alias: 'Nested' };
}

/** `.5`, `0.50` and `5e-1` are all `0.5`, so that one type has one name. */
function parameterText({ kind, text }: TypeArgument): string {
  const number = kind === 'literal' && /[.e]/i.test(text) ? Number(text) : Number.NaN;
  if (!Number.isFinite(number)) return text;
  return Number.isSafeInteger(number) ? `${number}.` : String(number).replace('e+', 'e');
}

function buildAggregateFunction(syntax: TypeSyntax): DataType {
  const args = argumentsOf(syntax, 1, Infinity);
  const version = args[0].kind === 'literal' ? asNumber(args[0]) : undefined;
  const [call, ...argumentTypes] = args.slice(version === undefined ? 0 : 1);
  if (call?.kind !== 'type') throw wrongArgument(call ?? args[0], 'an aggregate function');
  const parameters = (call.args ?? []).map(parameterText);
  return aggregateFunctionType(call.family, parameters, argumentTypes.map(asType), version);
}

function buildSimpleAggregateFunction(syntax: TypeSyntax): DataType {
  const [call, argument] = argumentsOf(syntax, 2);
  const inner = asType(argument);
  if (call.kind !== 'type') throw wrongArgument(call, 'an aggregate function');
  const parameters = (call.args ?? []).map(({ text }) => text);
  const simpleAggregate = { functionName: call.family, parameters, argumentType: inner };
  const alias = 'SimpleAggregateFunction';
  return { ...inner, name: `${alias}(${call.text}, ${inner.name})`, alias, simpleAggregate };
}

function buildDateTime64(syntax: TypeSyntax): DataType {
  const [scale, timeZone] = argumentsOf(syntax, 0, 2);
  return dateTime64Type(asNumber(scale, 3), asString(timeZone));
}

/** `DateTime(3)` is another spelling of `DateTime64(3)`. */
function buildDateTime(syntax: TypeSyntax): DataType {
  const args = argumentsOf(syntax, 0, 2);
  if (args[0]?.kind !== 'literal') return dateTimeType(asString(argumentsOf(syntax, 0, 1)[0]));
  return asNumber(args[0]) === 0 ? dateTimeType(asString(args[1])) : buildDateTime64(syntax);
}

/** `Time(3)` is another spelling of `Time64(3)`. */
function buildClockTime(syntax: TypeSyntax, is64: boolean): DataType {
  if (syntax.args?.some(({ kind }) => kind === 'string'))
    throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `In ${syntax.text}: a time of day has no time zone`);
  const scale = asNumber(argumentsOf(syntax, 0, 1)[0], is64 ? 3 : 0);
  return is64 || scale !== 0 ? time64Type(scale) : types.Time;
}

function buildNullable(syntax: TypeSyntax): DataType {
  const inner = asType(argumentsOf(syntax, 1)[0]);
  if (inner.kind === 'Nullable' || inner.kind === 'LowCardinality') {
    throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `${inner.name} cannot be inside Nullable`);
  }
  return nullableType(inner);
}

/** The values of the `name = number` arguments, in the order of `names`. */
function optionsOf({ args = [], text }: TypeSyntax, names: readonly string[]): (number | undefined)[] {
  const options = args.flatMap((argument) => (argument.kind === 'option' ? [argument] : []));
  const unknown = options.find(({ name }) => !names.includes(name));
  if (unknown)
    throw new MergeTreeError(
      'UNEXPECTED_AST_STRUCTURE',
      `In ${text}: expected ${names.join(' or ')}, found ${unknown.name}`,
    );
  return names
    .map((name) => options.findLast((option) => option.name === name))
    .map((found) => found && Number(found.text));
}

function buildDynamic(syntax: TypeSyntax): DataType {
  const [argument] = argumentsOf(syntax, 0, 1);
  if (argument && argument.kind !== 'option') throw wrongArgument(argument, 'max_types = number');
  return dynamicType(optionsOf(syntax, ['max_types'])[0]);
}

function buildJson(syntax: TypeSyntax): DataType {
  const args = syntax.args ?? [];
  const [maxPaths, maxTypes] = optionsOf(syntax, ['max_dynamic_paths', 'max_dynamic_types']);
  return jsonType({
    maxPaths,
    maxTypes,
    typedPaths: args.flatMap((each) =>
      each.kind === 'type' ? { name: each.label as string, type: buildType(each) } : [],
    ),
    skippedPaths: args.flatMap((each) => (each.kind === 'skippedPath' ? each.name : [])),
    skippedPatterns: args.flatMap((each) => (each.kind === 'skippedPattern' ? each.name : [])),
  });
}

const sizedDecimal = (precision: number) => (syntax: TypeSyntax) =>
  decimalType(precision, asNumber(argumentsOf(syntax, 1)[0]));

export const FAMILIES: ReadonlyMap<string, (syntax: TypeSyntax) => DataType> = new Map<
  string,
  (syntax: TypeSyntax) => DataType
>(
  Object.entries({
    // Other dialects give these a display width, as in VARCHAR(255) and INT(11), which means nothing here.
    ...Object.fromEntries(Object.entries(types).map(([name, type]) => [name, () => type])),
    ...Object.fromEntries(INTERVAL_UNITS.map((unit) => [`Interval${unit}`, () => intervalType(unit)])),
    ...Object.fromEntries(
      Object.entries(GEOMETRY_TYPES).map(([name, text]) => [name, () => ({ ...parseType(text), name, alias: name })]),
    ),
    Decimal: (syntax: TypeSyntax) =>
      decimalType(asNumber(argumentsOf(syntax, 0, 2)[0], 10), asNumber(syntax.args?.[1])),
    Bool(syntax: TypeSyntax) {
      if (syntax.args?.length)
        throw new MergeTreeError('DATA_TYPE_CANNOT_HAVE_ARGUMENTS', 'The type Bool takes no arguments');
      return types.Bool;
    },
    Decimal32: sizedDecimal(9),
    Decimal64: sizedDecimal(18),
    Decimal128: sizedDecimal(38),
    Decimal256: sizedDecimal(76),
    DateTime: buildDateTime,
    DateTime64: buildDateTime64,
    Time: (syntax: TypeSyntax) => buildClockTime(syntax, false),
    Time64: (syntax: TypeSyntax) => buildClockTime(syntax, true),
    FixedString: (syntax: TypeSyntax) => fixedStringType(asNumber(argumentsOf(syntax, 1)[0])),
    Enum: buildEnum,
    Enum8: (syntax: TypeSyntax) => buildEnum(syntax, 1),
    Enum16: (syntax: TypeSyntax) => buildEnum(syntax, 2),
    Nullable: buildNullable,
    LowCardinality: (syntax: TypeSyntax) => lowCardinalityType(asType(argumentsOf(syntax, 1)[0])),
    Array: (syntax: TypeSyntax) => arrayType(asType(argumentsOf(syntax, 1)[0])),
    Map: (syntax: TypeSyntax) => mapType(asType(argumentsOf(syntax, 2)[0]), asType(argumentsOf(syntax, 2)[1])),
    Tuple: buildTuple,
    Nested: buildNested,
    Variant: (syntax: TypeSyntax) => variantType((syntax.args ?? []).map(asType)),
    Dynamic: buildDynamic,
    JSON: buildJson,
    AggregateFunction: buildAggregateFunction,
    SimpleAggregateFunction: buildSimpleAggregateFunction,
  }),
);

function buildType(syntax: TypeSyntax): DataType {
  const family = resolveAlias(syntax.family);
  const build = FAMILIES.get(family);
  if (build) return build(syntax);
  if (UNSUPPORTED_FAMILY.test(family)) return { kind: 'Unsupported', name: syntax.text };
  throw new MergeTreeError('UNKNOWN_TYPE', `Unknown data type ${syntax.family}`);
}

// Every part of a table names the same few types.
const cache = new Map<string, DataType>();

/** The type that ClickHouse means by a name such as `Array(Nullable(String))` or `BIGINT`. */
export function parseType(text: string): DataType {
  const type = cache.get(text) ?? buildType(parseTypeSyntax(text));
  if (cache.size >= MAX_CACHED_TYPES) cache.clear();
  cache.set(text, type);
  return type;
}
