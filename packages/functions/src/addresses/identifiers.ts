// UUIDs and Snowflake IDs.

import type { Column } from '@mt/columns';
import {
  columnFromValues,
  type DataType,
  dateTime64Type,
  dateTimeType,
  fixedStringType,
  types,
  type Value,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { type NumberArgument, type ScalarCall, scalars, UuidLayout } from '@mt/kernels/internal';
import { zoneArgument } from '../dates/clock.js';
import { byChance } from '../define/by-chance.js';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Input } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import { constant, INTEGER, ofType, optional, parameter, STRING, TEXT } from '../define/formula.js';
import { bindScalar, columnOf, scalar } from '../define/scalar.js';
import { randomBits } from '../random/uniform.js';
import { powerOfTen, scaleOf } from '../vectors/numbers.js';

const UUID = ofType<bigint>('UUID');
const VARIANT = optional(constant(INTEGER));
const ZONE = optional(constant(STRING));
const MILLISECONDS_PER_DAY = 86_400_000;
const SNOWFLAKE_TIME_SHIFT = 22n;

/** Variant 2, Microsoft's, has its first three fields little-endian. */
function uuidConverter(
  name: string,
  description: string,
  given: Parameter<unknown>,
  type: DataType,
  kernel: (value: Input, layout: number) => ScalarCall,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    const variant = call.constantInteger(1, 1);
    if (variant !== 1 && variant !== 2) throw call.error('ARGUMENT_OUT_OF_BOUND', 'the variant must be 1 or 2');
    return bindScalar(call, [given, VARIANT], type, (value) =>
      kernel(value as Input, variant === 1 ? UuidLayout.written : UuidLayout.microsoft),
    );
  };
  return { name, description, arity: [1, 2], bind };
}

function version7(time: NumberArgument, millisecondsPerUnit: number, rowCount: number, arena: Arena): Column {
  const bits = randomBits(types.UUID, rowCount, arena);
  return columnOf(scalars.uuidOfTime(time, millisecondsPerUnit, bits), types.UUID, rowCount, arena);
}

/** The last ID by the system's clock, and by callers' own clocks on each day, as those may be years apart. */
const lastSnowflakes = new Map<number | undefined, bigint>();

function nextSnowflake(call: Call): bigint {
  const nowMs = call.nowMs();
  const sequence = call.context.heldTimeMs === undefined ? undefined : Math.floor(nowMs / MILLISECONDS_PER_DAY);
  const last = lastSnowflakes.get(sequence) ?? -1n;
  // Ten random bits stand for the machine, so that threads do not give the same IDs.
  const machine = last < 0n ? BigInt(Math.floor(Math.random() * 1024)) << 12n : last & 0x3ff000n;
  const fresh = (BigInt(nowMs) << SNOWFLAKE_TIME_SHIFT) | machine;
  const isFull = (last & 0xfffn) === 0xfffn;
  const next = fresh > last ? fresh : last + (isFull ? (1n << SNOWFLAKE_TIME_SHIFT) - 0xfffn : 1n);
  lastSnowflakes.set(sequence, next);
  return next;
}

function generator(name: string, description: string, type: DataType, next: (call: Call) => Value): FunctionDefinition {
  return byChance(name, description, type, (rowCount, _, call) =>
    columnFromValues(
      type,
      Array.from({ length: rowCount }, () => next(call)),
    ),
  );
}

function snowflakeFunctions(name: 'DateTime' | 'DateTime64'): FunctionDefinition[] {
  const EPOCH = optional(constant(INTEGER));
  const time = parameter(`a ${name}`, ({ kind }) => kind === name);
  const typeIn = (call: Call): DataType =>
    name === 'DateTime' ? dateTimeType(zoneArgument(call, 2)) : dateTime64Type(3, zoneArgument(call, 2));
  return [
    scalar(
      `snowflakeIDTo${name}`,
      `The ${name} in a Snowflake ID.`,
      [ofType<bigint>('UInt64'), EPOCH, ZONE],
      typeIn,
      (id, epoch) => scalars.timeOfSnowflake(id, epoch ?? 0, name === 'DateTime' ? 1000 : 1),
    ),
    {
      name: `d${name.slice(1)}ToSnowflakeID`,
      description: `The first Snowflake ID of a ${name}.`,
      arity: [1, 2],
      bind: (call) =>
        bindScalar(call, [time, EPOCH], types.UInt64, (value, epoch) =>
          scalars.snowflakeOfTime(value, epoch ?? 0, powerOfTen(scaleOf(call.types[0]))),
        ),
    },
  ];
}

export const identifierFunctions = (): FunctionDefinition[] => [
  uuidConverter('UUIDStringToNum', "The 16 bytes of a UUID's text.", TEXT, fixedStringType(16), (text, layout) =>
    scalars.textToUuid(text, layout, true),
  ),
  uuidConverter('UUIDToNum', 'The 16 bytes of a UUID.', UUID, fixedStringType(16), (uuid, layout) =>
    scalars.rearrangeUuid(uuid, UuidLayout.stored, layout),
  ),
  uuidConverter(
    'UUIDNumToString',
    "16 bytes as a UUID's text.",
    ofType('FixedString(16)'),
    types.String,
    scalars.uuidToText,
  ),
  scalar(
    'UUIDv7ToDateTime',
    'The time in a UUID of version 7.',
    [UUID, ZONE],
    (call) => dateTime64Type(3, zoneArgument(call, 1)),
    (uuid) => scalars.timeOfUuid(uuid),
  ),
  byChance('generateUUIDv7', 'A UUID made of the time and random bits.', types.UUID, (rowCount, arena, call) =>
    version7(call.nowMs(), 1, rowCount, arena),
  ),
  generator('generateSnowflakeID', 'A Snowflake ID: the time, a machine and a counter.', types.UInt64, nextSnowflake),
  {
    name: 'dateTimeToUUIDv7',
    description: 'A random UUID of version 7 for a time.',
    arity: 1,
    bind(call) {
      call.expect(0, ({ kind }) => kind === 'DateTime', 'a DateTime');
      return {
        type: types.UUID,
        dependsOn: 'chance',
        run: ([times], rowCount, arena) => version7(times, 1000, rowCount, arena),
      };
    },
  },
  ...snowflakeFunctions('DateTime'),
  ...snowflakeFunctions('DateTime64'),
];
