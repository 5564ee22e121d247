// IP and MAC addresses.

import { compareBytes } from '@mt/bytes';
import {
  type DataType,
  defaultValue,
  fixedStringType,
  formatIPv4,
  formatIPv6,
  mapIPv4,
  nullableType,
  parseIPv4,
  parseIPv6,
  tupleType,
  types,
  type Value,
} from '@mt/columns';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { BadValue, bindFormula, constant, formula, ofType, STRING, TEXT } from '../define/formula.js';

const SIXTEEN_BYTES = fixedStringType(16);
const IPV4 = ofType<number>('IPv4', 'UInt32', 'UInt16', 'UInt8');
const IPV6 = ofType<Uint8Array>('IPv6', 'FixedString(16)');
const UINT8 = ofType<number>('UInt8');

function parsers(
  version: 4 | 6,
  type: DataType,
  parse: (text: string) => Value | undefined,
  sqlAlias: string,
): FunctionDefinition[] {
  const name = `IPv${version}StringToNum`;
  const read = (text: string): Value | undefined => parse(text.replace(/\0+$/, ''));
  const strict = (text: string): Value => {
    const address = read(text);
    if (address === undefined) throw new BadValue(`'${text}' is not an address`, `CANNOT_PARSE_IPV${version}`);
    return address;
  };
  return [
    { ...formula(name, `The number of an IPv${version} address.`, [TEXT], type, strict), sqlAliases: [sqlAlias] },
    formula(
      `${name}OrDefault`,
      `${name}, but zero where that fails.`,
      [TEXT],
      type,
      (text) => read(text) ?? defaultValue(type),
    ),
    formula(
      `${name}OrNull`,
      `${name}, but NULL where that fails.`,
      [TEXT],
      nullableType(type),
      (text) => read(text) ?? null,
    ),
    formula(
      `isIPv${version}String`,
      `Whether text is an IPv${version} address.`,
      [STRING],
      types.UInt8,
      (text) => parse(text) !== undefined && text.includes(':') === (version === 6),
    ),
  ];
}

/** The address with all but its first bits set to `rest`. */
function withPrefix(address: Uint8Array, bits: number, rest: 0 | 255): Uint8Array {
  return address.map((byte, index) => {
    const free = 255 >> Math.min(Math.max(bits - index * 8, 0), 8);
    return (byte & ~free) | (rest & free);
  });
}

function rangeOfIPv4(address: number, bits: number): number[] {
  const size = 2 ** Math.max(32 - bits, 0);
  return [address - (address % size), address - (address % size) + size - 1];
}

function cutIPv6(address: Uint8Array, ofIPv6: number, ofIPv4: number): string {
  if (Math.max(ofIPv6, ofIPv4) > 16) throw new BadValue('an address has only 16 bytes', 'ARGUMENT_OUT_OF_BOUND');
  const isMapped = compareBytes(withPrefix(address, 96, 0), mapIPv4(0)) === 0;
  return formatIPv6(withPrefix(address, 128 - 8 * (isMapped ? ofIPv4 : ofIPv6), 0));
}

function isInRange(address: string, range: string): boolean {
  const [, network = '', bits] = /^([^/]*)\/(\d+)$/.exec(range) ?? [];
  const own = parseIPv6(address);
  const other = parseIPv6(network);
  const prefix = Number(bits) + (network.includes(':') ? 0 : 96);
  if (!own || !other || prefix > 128)
    throw new BadValue(`'${own ? range : address}' cannot be read`, 'CANNOT_PARSE_TEXT');
  return (
    address.includes(':') === network.includes(':') &&
    compareBytes(withPrefix(own, prefix, 0), withPrefix(other, prefix, 0)) === 0
  );
}

function bindRangeTest(call: Call): Implementation {
  call.expect(0, ({ kind }) => ['String', 'IPv4', 'IPv6'].includes(kind), 'an address');
  return afterCasts(call, [types.String], (cast) => bindFormula(cast, [STRING, STRING], types.UInt8, isInRange));
}

function macParser(name: string, description: string, shape: RegExp): FunctionDefinition {
  return formula(name, description, [STRING], types.UInt64, (text) =>
    Number.parseInt(shape.exec(text)?.slice(1).join('') ?? '0', 16),
  );
}

function formatMac(address: bigint): string {
  return BigInt.asUintN(48, address)
    .toString(16)
    .toUpperCase()
    .padStart(12, '0')
    .replace(/..(?!$)/g, '$&:');
}

const OCTET = '([\\da-fA-F]{2})';

export const networkFunctions = (): FunctionDefinition[] => [
  ...parsers(4, types.UInt32, parseIPv4, 'INET_ATON'),
  ...parsers(6, SIXTEEN_BYTES, parseIPv6, 'INET6_ATON'),
  {
    ...formula('IPv4NumToString', 'An IPv4 address as text.', [IPV4], types.String, formatIPv4),
    sqlAliases: ['INET_NTOA'],
  },
  formula(
    'IPv4NumToStringClassC',
    'An IPv4 address as text, with xxx for its last byte.',
    [IPV4],
    types.String,
    (address) => formatIPv4(address).replace(/\d+$/, 'xxx'),
  ),
  {
    ...formula('IPv6NumToString', 'An IPv6 address as text.', [IPV6], types.String, formatIPv6),
    sqlAliases: ['INET6_NTOA'],
  },
  formula(
    'IPv4ToIPv6',
    'The IPv6 form of an IPv4 address.',
    [IPV4],
    ({ types: [from] }) => (from.kind === 'IPv4' ? types.IPv6 : SIXTEEN_BYTES),
    mapIPv4,
  ),
  formula(
    'IPv4CIDRToRange',
    'The first and last address of an IPv4 network.',
    [IPV4, UINT8],
    tupleType([types.IPv4, types.IPv4]),
    rangeOfIPv4,
  ),
  formula(
    'IPv6CIDRToRange',
    'The first and last address of an IPv6 network.',
    [IPV6, UINT8],
    tupleType([types.IPv6, types.IPv6]),
    (address, bits) => [withPrefix(address, bits, 0), withPrefix(address, bits, 255)],
  ),
  formula(
    'cutIPv6',
    'An address as text, less its last bytes: so many for IPv6, and so many for IPv4.',
    [IPV6, constant(UINT8), constant(UINT8)],
    types.String,
    cutIPv6,
  ),
  {
    name: 'isIPAddressInRange',
    description: "Whether an address is in a network such as '10.0.0.0/8'.",
    arity: 2,
    bind: bindRangeTest,
  },
  formula('MACNumToString', 'A MAC address as text.', [ofType<bigint>('UInt64')], types.String, formatMac),
  macParser('MACStringToNum', 'The number of a MAC address, or 0.', new RegExp(`^${Array(6).fill(OCTET).join('.')}$`)),
  macParser(
    'MACStringToOUI',
    'The first three bytes of a MAC address, or 0.',
    new RegExp(`^${Array(3).fill(OCTET).join('.')}`),
  ),
];
