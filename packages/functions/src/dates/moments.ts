// The present moment, Unix time and time zones.

import { encodeUtf8 } from '@mt/bytes';
import {
  type DataType,
  dateTime64Type,
  dateTimeType,
  isClockTime,
  isDateOrTime,
  isInteger,
  isStringLike,
  timeZoneNamed,
  types,
  type Value,
} from '@mt/columns';
import { bindCast } from '../conversions/cast.js';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { RISING, STRICTLY_RISING } from '../define/monotonicity.js';
import { constantResult } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { powerOfTen, scaleOf } from '../vectors/numbers.js';
import { bindTimePart } from './by-kernel.js';
import { Clock, dayOfLocal, isTime, zoneArgument } from './clock.js';
import { bindFormatting } from './formatting.js';

const FRACTIONS = { Second: 0, Milli: 3, Micro: 6, Nano: 9 };

function ofStatement(type: DataType, value: Value): Implementation {
  return { ...constantResult(type, value), dependsOn: 'statement' };
}

function startSeconds({ context }: Call): number {
  return Math.floor(context.startTimeMs / 1000);
}

function today(call: Call): number {
  return dayOfLocal(timeZoneNamed(call.context.timeZone).toLocal(startSeconds(call)));
}

function sameNumbers(type: DataType): Implementation {
  return { type, monotonicity: () => STRICTLY_RISING, run: ([column]) => column };
}

function unixTimeFunctions([suffix, scale]: [string, number]): FunctionDefinition[] {
  const units = suffix === 'Second' ? 'seconds' : `${suffix.toLowerCase()}seconds`;
  return [
    {
      name: `toUnixTimestamp64${suffix}`,
      description: `The ${units} since 1970 of a DateTime64.`,
      arity: 1,
      bind(call) {
        const from = call.expect(0, ({ kind }) => kind === 'DateTime64', 'a DateTime64');
        if (scaleOf(from) === scale) return sameNumbers(types.Int64);
        const cast = bindCast(call, dateTime64Type(scale));
        return { ...cast, type: types.Int64, monotonicity: scale < scaleOf(from) ? () => RISING : undefined };
      },
    },
    {
      name: `fromUnixTimestamp64${suffix}`,
      description: `The DateTime64 some ${units} after the start of 1970.`,
      arity: [1, 2],
      bind(call) {
        call.expect(0, isInteger, 'an integer');
        return { ...bindCast(call, types.Int64), type: dateTime64Type(scale, zoneArgument(call, 1)) };
      },
    },
  ];
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    name: 'now',
    anyCase: true,
    sqlAliases: ['current_timestamp', 'localtimestamp'],
    description: 'When the statement began.',
    arity: [0, 1],
    bind: (call) => ofStatement(dateTimeType(zoneArgument(call, 0)), startSeconds(call)),
  },
  {
    name: 'now64',
    anyCase: true,
    description: 'When the statement began, as a DateTime64.',
    arity: [0, 2],
    bind(call) {
      const type = dateTime64Type(call.constantInteger(0, 3), zoneArgument(call, 1));
      return ofStatement(type, (BigInt(Math.floor(call.context.startTimeMs)) * powerOfTen(type.scale)) / 1000n);
    },
  },
  {
    name: 'today',
    anyCase: true,
    sqlAliases: ['curdate', 'current_date'],
    description: 'The day on which the statement began.',
    arity: 0,
    bind: (call) => ofStatement(types.Date, today(call)),
  },
  {
    name: 'yesterday',
    description: 'The day before today().',
    arity: 0,
    bind: (call) => ofStatement(types.Date, today(call) - 1),
  },
  {
    name: 'timezone',
    anyCase: true,
    description: "The session's time zone.",
    arity: 0,
    bind: (call) => ofStatement(types.String, encodeUtf8(call.context.timeZone)),
  },
  {
    name: 'timezoneOf',
    aliases: ['timeZoneOf'],
    description: 'The time zone of a time.',
    arity: 1,
    bind(call) {
      call.expect(0, isTime, 'a time');
      return constantResult(types.String, encodeUtf8(Clock.of(call, 0, 1).zone.name));
    },
  },
  {
    name: 'timezoneOffset',
    aliases: ['timeZoneOffset'],
    description: 'The seconds by which the local clock is ahead of UTC at a time.',
    arity: 1,
    bind: (call) => bindTimePart(Clock.of(call, 0, 1), types.Int32, 'offset'),
  },
  {
    name: 'toTimezone',
    aliases: ['toTimeZone'],
    description: 'The same moment, shown in another time zone.',
    arity: 2,
    bind(call) {
      const from = call.expect(0, isTime, 'a time');
      const zone = zoneArgument(call, 1);
      return sameNumbers(from.kind === 'DateTime64' ? dateTime64Type(from.scale, zone) : dateTimeType(zone));
    },
  },
  {
    name: 'toUnixTimestamp',
    description: 'The seconds since 1970.',
    arity: [1, 2],
    bind(call) {
      const isMoment = isDateOrTime(call.types[0]) || isStringLike(call.types[0]);
      return { ...bindCast(call, isMoment ? dateTimeType(zoneArgument(call, 1)) : types.UInt32), type: types.UInt32 };
    },
  },
  {
    name: 'fromUnixTimestamp',
    sqlAliases: ['FROM_UNIXTIME'],
    description: 'The time some seconds after the start of 1970, or with a pattern its text.',
    arity: [1, 3],
    bind(call) {
      if (isClockTime(call.types[0])) throw call.illegalTypes();
      if (call.args.length === 1) return bindCast(call, types.DateTime);
      return isInteger(call.types[0]) ? afterCasts(call, [dateTime64Type(0)], bindFormatting) : bindFormatting(call);
    },
  },
  {
    name: 'formatDateTime',
    sqlAliases: ['DATE_FORMAT'],
    description: "A time as text, by a pattern such as '%Y-%m-%d'.",
    arity: [2, 3],
    bind: bindFormatting,
  },
  ...Object.entries(FRACTIONS).flatMap(unixTimeFunctions),
];

export const momentFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
