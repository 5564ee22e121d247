// toUInt8, toDate, toDecimal64 and the rest, each with its OrNull and OrZero forms.

import {
  type DataType,
  dateTime64Type,
  dateTimeType,
  decimalPrecisionOf,
  decimalType,
  type Formatter,
  fixedStringType,
  INTERVAL_UNITS,
  intervalType,
  isDateOrTime,
  isInteger,
  isNullable,
  isStringLike,
  nullableType,
  textFormatter,
  time64Type,
  types,
  unwrapType,
} from '@mt/columns';
import { statedZoneName, zoneArgument } from '../dates/clock.js';
import type { Call } from '../define/call.js';
import { argumentTerm, constantTerm } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { ANY, bindFormula, TEXT } from '../define/formula.js';
import { NULL_TYPE, passingNulls } from '../define/nulls.js';
import type { ScalarFunction } from '../scalar-function.js';
import { bindCast, bindOrDefault } from './cast.js';

interface Target extends Pick<FunctionDefinition, 'name' | 'sqlAliases' | 'arity'> {
  type(call: Call): DataType;
  /** Where a time zone may be given. */
  readonly zoneIndex?: number;
}

const DEFAULT_TIME_SCALE = 3;

/** `toString(time, zone)` is the one conversion whose zone may differ by row, since its type names none. */
function bindTextInZones(call: Call): Implementation {
  const from = call.expect(0, isDateOrTime, 'a date or a time');
  const formatters = new Map<string, Formatter>();
  return bindFormula(call, [ANY, TEXT], types.String, (value, zone) => {
    const format =
      formatters.get(zone) ?? textFormatter({ ...from, timeZone: statedZoneName(call, zone) } as DataType, zone);
    formatters.set(zone, format);
    return format(value);
  });
}

function bindConversion(call: Call, target: Target, type: DataType, lenient?: boolean): Implementation {
  if (type.kind === 'String' && call.args.length > 1 && call.args[1].constant === undefined)
    return bindTextInZones(call);
  const zone = target.zoneIndex === undefined ? undefined : zoneArgument(call, target.zoneIndex);
  const [from, ...others] = call.args;
  // A zone that is given outranks the one in the argument's type.
  const source = zone && 'timeZone' in from.type ? { ...from, type: { ...from.type, timeZone: zone } } : from;
  return bindCast(call.with([source, ...others]), type, lenient ? { lenient, basicTimes: true } : {}, zone);
}

function conversion(target: Target): ScalarFunction {
  return defineFunction({
    ...target,
    description: `Converts to ${target.name.slice(2)}.`,
    seesNulls: true,
    bind(call) {
      // Text that may be NULL also gives NULL where it cannot be read.
      const parsesToNull = isNullable(call.types[0]) && isStringLike(unwrapType(call.types[0]));
      if (parsesToNull) return bindConversion(call, target, nullableType(target.type(call)));
      return passingNulls(call, (plain) => bindConversion(plain, target, target.type(plain)));
    },
  });
}

function lenientConversion(target: Target, fallback: 'Null' | 'Zero'): ScalarFunction {
  return defineFunction({
    name: `${target.name}Or${fallback}`,
    description: `Reads text as ${target.name.slice(2)}, and gives ${fallback === 'Null' ? 'NULL' : 'zero'} where that fails.`,
    arity: target.arity,
    bind(call) {
      const type = target.type(call);
      if (isDateOrTime(type) && isInteger(call.types[0]))
        return bindOrDefault(call, type, fallback === 'Null' ? constantTerm(NULL_TYPE, null) : undefined);
      call.expect(0, isStringLike, 'a string');
      if (type.kind === 'Date32' && fallback === 'Zero') return bindOrDefault(call, type);
      return bindConversion(call, target, fallback === 'Null' ? nullableType(type) : type, true);
    },
  });
}

/** The default is the last argument, after any scale and zone. */
function defaultingConversion(target: Target): ScalarFunction {
  const [least, most] = [target.arity, target.arity].flat();
  return defineFunction({
    name: `${target.name}OrDefault`,
    description: `Converts to ${target.name.slice(2)}, and gives the last argument, or zero, where that fails.`,
    arity: [least, most + 1],
    seesNulls: true,
    bind(call) {
      const last = call.args.length - 1;
      const isOption =
        last < least ||
        (last < most && (isStringLike(call.types[last]) || (last === 1 && most === 3 && isInteger(call.types[last]))));
      const type = target.type(call.with(call.args.slice(0, isOption ? undefined : -1)));
      return bindOrDefault(call, type, isOption ? undefined : argumentTerm(call, last));
    },
  });
}

function ownZone({ types: [from] }: Call): string | undefined {
  return 'timeZone' in from ? from.timeZone : undefined;
}

/** With a scale, toDateTime is toDateTime64. */
function timeType(call: Call, defaultScale?: number): DataType {
  const hasScale = call.args.length > 1 && isInteger(call.types[1]);
  const zone = zoneArgument(call, hasScale ? 2 : 1) ?? ownZone(call);
  const scale = hasScale ? call.constantInteger(1) : defaultScale;
  return scale === undefined || (scale === 0 && defaultScale === undefined)
    ? dateTimeType(zone)
    : dateTime64Type(scale, zone);
}

/** Until `use_legacy_to_time` went off, `toTime` of a moment gave a DateTime, and a part does not say which its key holds. */
function clockTimeType(call: Call): DataType {
  if (!call.context.wrapsDates || !isDateOrTime(unwrapType(call.types[0]))) return types.Time;
  throw call.error(
    'NOT_IMPLEMENTED',
    'in a key, its meaning depends on the version of ClickHouse. Use CAST(x AS Time) or toTimeWithFixedDate(x)',
  );
}

const PLAIN_TYPES = Object.values(types).filter(
  (type) => !isDateOrTime(type) && !['Nothing', 'String', 'Time'].includes(type.kind),
);

const PARSED_TARGETS: readonly Target[] = [
  ...PLAIN_TYPES.map((type): Target => ({ name: `to${type.name}`, arity: 1, type: () => type })),
  ...[4, 8, 16, 32].map(
    (width): Target => ({
      name: `toDecimal${width * 8}`,
      arity: 2,
      type: (call) => decimalType(decimalPrecisionOf(width), call.constantInteger(1)),
    }),
  ),
  { name: 'toDate', sqlAliases: ['DATE'], arity: [1, 2], zoneIndex: 1, type: () => types.Date },
  { name: 'toTime', arity: 1, type: clockTimeType },
  { name: 'toTime64', arity: [1, 2], type: (call) => time64Type(call.constantInteger(1, DEFAULT_TIME_SCALE)) },
  { name: 'toDate32', arity: [1, 2], zoneIndex: 1, type: () => types.Date32 },
  { name: 'toDateTime', arity: [1, 3], type: (call) => timeType(call) },
  { name: 'toDateTime32', arity: [1, 2], type: (call) => dateTimeType(zoneArgument(call, 1) ?? ownZone(call)) },
  { name: 'toDateTime64', arity: [1, 3], type: (call) => timeType(call, DEFAULT_TIME_SCALE) },
];

const OTHER_TARGETS: readonly Target[] = [
  { name: 'toString', arity: [1, 2], zoneIndex: 1, type: () => types.String },
  { name: 'toFixedString', arity: 2, type: (call) => fixedStringType(call.constantInteger(1)) },
  ...INTERVAL_UNITS.map((unit): Target => ({ name: `toInterval${unit}`, arity: 1, type: () => intervalType(unit) })),
];

export const typeConversions: readonly ScalarFunction[] = [
  ...[...PARSED_TARGETS, ...OTHER_TARGETS].map(conversion),
  ...PARSED_TARGETS.flatMap((target) => [lenientConversion(target, 'Null'), lenientConversion(target, 'Zero')]),
  ...PARSED_TARGETS.filter(({ name }) => !/^to(Time|BFloat)/.test(name)).map(defaultingConversion),
];
