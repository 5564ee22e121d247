// From where a user may connect.
import { MergeTreeError, notSupported } from '@mt/bytes';
import { mapIPv4, parseIPv4, parseIPv6 } from '@mt/columns';
import type { HostRule } from '@mt/sql';

const ADDRESS_BITS = 128;
const IPV4_BITS = 32;
const LOOPBACK = ['127.0.0.0/8', '::1'];

function numberOf(address: string): bigint | undefined {
  const short = parseIPv4(address);
  const bytes = short === undefined ? parseIPv6(address.replace(/%.*/, '')) : mapIPv4(short);
  return bytes?.reduce((number, byte) => (number << 8n) | BigInt(byte), 0n);
}

/** `10.0.0.0/8`, `10.0.0.0/255.0.0.0` or one address. */
function subnetOf(text: string): { start: bigint; mask: bigint } {
  const [address, length] = text.split('/');
  const start = numberOf(address);
  const ownBits = address.includes(':') ? ADDRESS_BITS : IPV4_BITS;
  const freeBits = ownBits - (length === undefined ? ownBits : /^\d+$/.test(length) ? Number(length) : Number.NaN);
  const given = Number.isNaN(freeBits) ? numberOf(length) : freeBits >= 0 ? -1n << BigInt(freeBits) : undefined;
  if (start === undefined || given === undefined)
    throw new MergeTreeError('BAD_ARGUMENTS', `${text} is no IP address or subnet`);
  return { start, mask: given | (-1n << BigInt(ownBits)) };
}

function isInSubnet(address: string, subnet: string): boolean {
  const { start, mask } = subnetOf(subnet);
  const number = numberOf(address);
  return number !== undefined && (number & mask) === (start & mask);
}

export const isLoopback = (address: string): boolean => LOOPBACK.some((subnet) => isInSubnet(address, subnet));

/** No name is looked up, since whoever answers for an address could then choose who gets in. */
export function checkedHost(rule: HostRule): HostRule {
  if (rule.kind === 'name' && rule.value === 'localhost') return { kind: 'local' };
  if (rule.kind === 'like' && rule.value === '%') return { kind: 'any' };
  if (['name', 'regexp', 'like'].includes(rule.kind))
    throw notSupported(`HOST ${rule.kind.toUpperCase()}, in place of HOST IP,`);
  if (rule.kind === 'ip') subnetOf(rule.value ?? '');
  return rule;
}

export function admits(rules: readonly HostRule[], address: string): boolean {
  return rules.some(
    ({ kind, value = '' }) =>
      kind === 'any' || (kind === 'local' && isLoopback(address)) || (kind === 'ip' && isInSubnet(address, value)),
  );
}
