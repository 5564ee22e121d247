// UUIDs and IP addresses as text. The parsers give `undefined` for text that is not one.

/** A UUID is stored as two u64 with the half that is written first in the low one. */
function swapHalves(value: bigint): bigint {
  return (BigInt.asUintN(64, value) << 64n) | (value >> 64n);
}

export function formatUuid(stored: bigint): string {
  return swapHalves(stored)
    .toString(16)
    .padStart(32, '0')
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export function parseUuid(text: string): bigint | undefined {
  if (!/^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{32})$/i.test(text)) return undefined;
  return swapHalves(BigInt(`0x${text.replaceAll('-', '')}`));
}

export function formatIPv4(address: number): string {
  return [24, 16, 8, 0].map((shift) => (address >>> shift) & 255).join('.');
}

export function parseIPv4(text: string): number | undefined {
  if (!/^\d{1,3}(\.\d{1,3}){3}$/.test(text)) return undefined;
  const octets = text.split('.').map(Number);
  return octets.every((octet) => octet < 256) ? octets.reduce((address, octet) => address * 256 + octet) : undefined;
}

/** The IPv6 form of an IPv4 address: `::ffff:a.b.c.d`. */
export function mapIPv4(address: number): Uint8Array {
  const bytes = new Uint8Array(16).fill(0xff, 10, 12);
  new DataView(bytes.buffer).setUint32(12, address);
  return bytes;
}

export function formatIPv6(bytes: Uint8Array): string {
  const groups = Array.from({ length: 8 }, (_, index) => bytes[index * 2] * 256 + bytes[index * 2 + 1]);
  const leadingZeros = groups.findIndex((group) => group !== 0);
  if (leadingZeros === 6 || (leadingZeros === 5 && groups[5] === 0xffff)) {
    return `::${leadingZeros === 5 ? 'ffff:' : ''}${formatIPv4(groups[6] * 65536 + groups[7])}`;
  }
  const text = groups.map((group) => group.toString(16)).join(':');
  const zeroRuns = [...text.matchAll(/\b0(:0)+\b/g)].sort((left, right) => right[0].length - left[0].length);
  if (zeroRuns.length === 0) return text;
  const [{ index, 0: run }] = zeroRuns;
  return `${text.slice(0, Math.max(index - 1, 0))}::${text.slice(index + run.length + 1)}`;
}

export function parseIPv6(text: string): Uint8Array | undefined {
  const tailStart = text.lastIndexOf(':') + 1;
  const embedded = parseIPv4(text.slice(tailStart));
  if (embedded !== undefined && tailStart === 0) return mapIPv4(embedded);
  const hex =
    embedded === undefined
      ? text
      : `${text.slice(0, tailStart)}${(embedded >>> 16).toString(16)}:${(embedded & 0xffff).toString(16)}`;
  const [head, tail, ...extra] = hex.split('::').map((half) => (half === '' ? [] : half.split(':')));
  const missing = 8 - head.length - (tail?.length ?? 0);
  if (extra.length > 0 || (tail ? missing < 1 : missing !== 0)) return undefined;
  const groups = [...head, ...Array<string>(missing).fill('0'), ...(tail ?? [])];
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  return Uint8Array.from(
    groups.map((group) => Number.parseInt(group, 16)).flatMap((group) => [group >> 8, group & 255]),
  );
}
