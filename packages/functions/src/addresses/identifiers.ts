// UUIDs and Snowflake IDs.

import { fromHex, toHex } from '@mt/bytes';
import {
  columnFromValues,
  type DataType,
  dateTime64Type,
  dateTimeType,
  fixedStringType,
  formatUuid,
  parseUuid,
  types,
  type Value,
} from '@mt/columns';
import { zoneArgument } from '../dates/clock.js';
import { byChance } from '../define/by-chance.js';
import type { Call } from '../define/call.js';
import type { FunctionDefinition } from '../define/definition.js';
import {
  BadValue,
  BIG_INTEGER,
  bindFormula,
  constant,
  formula,
  INTEGER,
  ofType,
  optional,
  parameter,
  STRING,
  TEXT,
} from '../define/formula.js';
import type { Numeric } from '../vectors/numbers.js';
import { powerOfTen, scaleOf } from '../vectors/numbers.js';

const UUID = ofType<bigint>('UUID');
const VARIANT = optional(constant(INTEGER));
const ZONE = optional(constant(STRING));
const MILLISECONDS_PER_DAY = 86_400_000;
const SNOWFLAKE_TIME_SHIFT = 22n;

/** Variant 2, Microsoft's, has its first three fields little-endian. */
function inVariant(bytes: Uint8Array, variant = 1): Uint8Array {
  if (variant !== 1 && variant !== 2) throw new BadValue('the variant must be 1 or 2', 'ARGUMENT_OUT_OF_BOUND');
  return variant === 1 ? bytes : bytes.map((byte, index) => bytes[[3, 2, 1, 0, 5, 4, 7, 6][index]] ?? byte);
}

function bytesOfText(text: string, variant?: number): Uint8Array {
  const bytes = new Uint8Array(16);
  if (text.length === 36) bytes.set(fromHex(text.replaceAll('-', '').slice(0, 32)));
  return inVariant(bytes, variant);
}

function uuidOf(bytes: Uint8Array): bigint {
  return parseUuid(toHex(bytes)) as bigint;
}

function version7(milliseconds: number): bigint {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  for (let index = 0; index < 6; index++) bytes[index] = milliseconds / 2 ** (40 - 8 * index);
  bytes[6] = (bytes[6] & 0x0f) | 0x70;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  return uuidOf(bytes);
}

function timeOfVersion7(uuid: bigint): bigint {
  const high = BigInt.asUintN(64, uuid);
  return ((high >> 12n) & 15n) === 7n ? high >> 16n : 0n;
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
  const EPOCH = optional(constant(BIG_INTEGER));
  const time = parameter(
    `a ${name}`,
    ({ kind }) => kind === name,
    (value, type) => (BigInt(value as Numeric) * 1000n) / powerOfTen(scaleOf(type)),
  );
  const typeIn = (call: Call): DataType =>
    name === 'DateTime' ? dateTimeType(zoneArgument(call, 2)) : dateTime64Type(3, zoneArgument(call, 2));
  return [
    formula(
      `snowflakeIDTo${name}`,
      `The ${name} in a Snowflake ID.`,
      [ofType<bigint>('UInt64'), EPOCH, ZONE],
      typeIn,
      (id, epoch = 0n) => ((id >> SNOWFLAKE_TIME_SHIFT) + epoch) / (name === 'DateTime' ? 1000n : 1n),
    ),
    formula(
      `d${name.slice(1)}ToSnowflakeID`,
      `The first Snowflake ID of a ${name}.`,
      [time, EPOCH],
      types.UInt64,
      (milliseconds, epoch = 0n) => (milliseconds - epoch) << SNOWFLAKE_TIME_SHIFT,
    ),
  ];
}

export const identifierFunctions = (): FunctionDefinition[] => [
  formula('UUIDStringToNum', "The 16 bytes of a UUID's text.", [TEXT, VARIANT], fixedStringType(16), bytesOfText),
  formula('UUIDToNum', 'The 16 bytes of a UUID.', [UUID, VARIANT], fixedStringType(16), (uuid, variant) =>
    bytesOfText(formatUuid(uuid), variant),
  ),
  formula(
    'UUIDNumToString',
    "16 bytes as a UUID's text.",
    [ofType<Uint8Array>('FixedString(16)'), VARIANT],
    types.String,
    (bytes, variant) => formatUuid(uuidOf(inVariant(bytes, variant))),
  ),
  formula(
    'UUIDv7ToDateTime',
    'The time in a UUID of version 7.',
    [UUID, ZONE],
    (call) => dateTime64Type(3, zoneArgument(call, 1)),
    timeOfVersion7,
  ),
  generator('generateUUIDv7', 'A UUID made of the time and random bits.', types.UUID, (call) => version7(call.nowMs())),
  generator('generateSnowflakeID', 'A Snowflake ID: the time, a machine and a counter.', types.UInt64, nextSnowflake),
  {
    name: 'dateTimeToUUIDv7',
    description: 'A random UUID of version 7 for a time.',
    arity: 1,
    bind: (call) => ({
      ...bindFormula(
        call,
        [parameter('a DateTime', ({ kind }) => kind === 'DateTime', Number)],
        types.UUID,
        (seconds) => version7(seconds * 1000),
      ),
      dependsOn: 'chance',
    }),
  },
  ...snowflakeFunctions('DateTime'),
  ...snowflakeFunctions('DateTime64'),
];
