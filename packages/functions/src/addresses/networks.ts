// IP and MAC addresses.

import { type DataType, fixedStringType, nullableType, tupleColumn, tupleType, types } from '@mt/columns';
import { type ScalarCall, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import type { FunctionDefinition, Implementation, Input, Run } from '../define/definition.js';
import { BadValue, checkParameters, constant, ofType, type Parameter, STRING, TEXT } from '../define/formula.js';
import { bindScalar, columnOf, scalar, withoutPadding } from '../define/scalar.js';

const SIXTEEN_BYTES = fixedStringType(16);
const IPV4 = ofType<number>('IPv4', 'UInt32', 'UInt16', 'UInt8');
const IPV6 = ofType<Uint8Array>('IPv6', 'FixedString(16)');
const UINT8 = ofType<number>('UInt8');

function parsers(
  version: 4 | 6,
  type: DataType,
  parse: (text: Input) => ScalarCall,
  sqlAlias: string,
): FunctionDefinition[] {
  const name = `IPv${version}StringToNum`;
  const failure = (_: number, text: string): BadValue =>
    new BadValue(`'${text}' is not an address`, `CANNOT_PARSE_IPV${version}`);
  const readers = [
    {
      ...scalar(name, `The number of an IPv${version} address.`, [TEXT], type, parse, { failure }),
      sqlAliases: [sqlAlias],
    },
    scalar(`${name}OrDefault`, `${name}, but zero where that fails.`, [TEXT], type, parse),
    scalar(`${name}OrNull`, `${name}, but NULL where that fails.`, [TEXT], nullableType(type), parse),
  ];
  return [
    ...readers.map((reader) => ({ ...reader, bind: (call: Call) => withoutPadding(call, reader.bind) })),
    scalar(`isIPv${version}String`, `Whether text is an IPv${version} address.`, [STRING], types.UInt8, (text) =>
      scalars.isAddressText(text, version === 6),
    ),
  ];
}

function rangeFinder(
  type: DataType,
  address: Parameter<unknown>,
  withPrefix: (address: Input, bits: Input, setsRest: boolean) => ScalarCall,
): FunctionDefinition {
  const run: Run = ([addresses, bits], rowCount, arena) =>
    tupleColumn(
      [false, true].map((setsRest) => columnOf(withPrefix(addresses, bits, setsRest), type, rowCount, arena)),
    );
  return {
    name: `${type.name}CIDRToRange`,
    description: `The first and last address of an ${type.name} network.`,
    arity: 2,
    bind: (call) => checkParameters(call, [address, UINT8]) && { type: tupleType([type, type]), run },
  };
}

function bindRangeTest(call: Call): Implementation {
  call.expect(0, ({ kind }) => ['String', 'IPv4', 'IPv6'].includes(kind), 'an address');
  return afterCasts(call, [types.String], (cast) =>
    bindScalar(cast, [STRING, STRING], types.UInt8, scalars.isInNetwork, {
      failure: (_, address, network) =>
        new BadValue(`'${address}' and '${network}' are not an address and a network`, 'CANNOT_PARSE_TEXT'),
    }),
  );
}

export const networkFunctions = (): FunctionDefinition[] => [
  ...parsers(4, types.UInt32, scalars.textToIPv4, 'INET_ATON'),
  ...parsers(6, SIXTEEN_BYTES, scalars.textToIPv6, 'INET6_ATON'),
  {
    ...scalar('IPv4NumToString', 'An IPv4 address as text.', [IPV4], types.String, (address) =>
      scalars.ipv4ToText(address, false),
    ),
    sqlAliases: ['INET_NTOA'],
  },
  scalar(
    'IPv4NumToStringClassC',
    'An IPv4 address as text, with xxx for its last byte.',
    [IPV4],
    types.String,
    (address) => scalars.ipv4ToText(address, true),
  ),
  {
    ...scalar('IPv6NumToString', 'An IPv6 address as text.', [IPV6], types.String, scalars.ipv6ToText),
    sqlAliases: ['INET6_NTOA'],
  },
  scalar(
    'IPv4ToIPv6',
    'The IPv6 form of an IPv4 address.',
    [IPV4],
    ({ types: [from] }) => (from.kind === 'IPv4' ? types.IPv6 : SIXTEEN_BYTES),
    scalars.mapIPv4,
  ),
  rangeFinder(types.IPv4, IPV4, scalars.ipv4WithPrefix),
  rangeFinder(types.IPv6, IPV6, scalars.ipv6WithPrefix),
  scalar(
    'cutIPv6',
    'An address as text, less its last bytes: so many for IPv6, and so many for IPv4.',
    [IPV6, constant(UINT8), constant(UINT8)],
    types.String,
    scalars.cutIPv6,
    { failure: () => new BadValue('an address has only 16 bytes', 'ARGUMENT_OUT_OF_BOUND') },
  ),
  {
    name: 'isIPAddressInRange',
    description: "Whether an address is in a network such as '10.0.0.0/8'.",
    arity: 2,
    bind: bindRangeTest,
  },
  scalar('MACNumToString', 'A MAC address as text.', [ofType<bigint>('UInt64')], types.String, scalars.macToText),
  scalar('MACStringToNum', 'The number of a MAC address, or 0.', [STRING], types.UInt64, (text) =>
    scalars.textToMac(text, 6),
  ),
  scalar('MACStringToOUI', 'The first three bytes of a MAC address, or 0.', [STRING], types.UInt64, (text) =>
    scalars.textToMac(text, 3),
  ),
];
