import type { DataType } from './data-type.js';
import { childTypes, isFixed, isSigned, unwrapType } from './predicates.js';

/** The kinds that take the fewest texts come first. A number is a time too, and anything is a string. */
const KINDS: readonly DataType['kind'][] = [
  'JSON',
  'Array',
  'Tuple',
  'Map',
  'Bool',
  'Enum',
  'UUID',
  'IPv4',
  'IPv6',
  'Integer',
  'Decimal',
  'Float',
  'Date',
  'Date32',
  'DateTime',
  'DateTime64',
  'Interval',
  'FixedString',
  'String',
  // As in ClickHouse, these are tried only where there is no String.
  'BFloat16',
  'Time',
  'Time64',
];

function depthOf(type: DataType): number {
  return Math.max(0, ...childTypes(unwrapType(type)).map((child) => depthOf(child) + 1));
}

function rankOf(outer: DataType): number[] {
  const type = unwrapType(outer);
  const place = KINDS.includes(type.kind) ? KINDS.indexOf(type.kind) : KINDS.length;
  return [place, ...(isFixed(type) ? [type.width, Number(!isSigned(type))] : childTypes(type).flatMap(rankOf))];
}

/** The order in which a Variant's types are tried on a text: the deepest first, and the narrowest among like ones. */
export function inParsingOrder(variants: readonly DataType[]): DataType[] {
  const keys = new Map(variants.map((type) => [type, [-depthOf(type), ...rankOf(type)]]));
  return variants.toSorted((left, right) => {
    const [own, other] = [left, right].map((type) => keys.get(type) as number[]);
    return own.map((rank, index) => rank - (other[index] ?? rank)).find(Boolean) ?? 0;
  });
}
