// The text that an atom demands of an indexed string, or of the strings in an indexed array.
import { unwrapType } from '@mt/columns';
import type { Atom, CallAtom, Term } from '@mt/index';
import { type Fragment, likeFragments, regexpFragments } from '@mt/index/internal';
import { type Demand, isPartOfMap, itemsDemanded } from './demands.js';

const whole = (bytes: Uint8Array): Fragment => ({ bytes, atStart: true, atEnd: true });
const inside = (bytes: Uint8Array): Fragment => ({ bytes, atStart: false, atEnd: false });
const lowerAscii = (bytes: Uint8Array): Uint8Array =>
  bytes.map((byte) => (byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte));

/** A token has a separator or an end of the string on each side, which to a tokenizer is the same as standing alone. */
const DEMANDS_BY_FUNCTION = new Map<string, (constant: Uint8Array) => Demand<Fragment>>([
  ['like', (pattern) => [likeFragments(pattern)]],
  ['match', regexpFragments],
  ['startsWith', (bytes) => [[{ bytes, atStart: true, atEnd: false }]]],
  ['endsWith', (bytes) => [[{ bytes, atStart: false, atEnd: true }]]],
  ['hasToken', (token) => [[whole(token)]]],
  ['hasTokenOrNull', (token) => [[whole(token)]]],
]);

function demandOfCall({ name, constant }: Pick<CallAtom, 'name' | 'constant'>): Demand<Fragment> | undefined {
  if (constant instanceof Uint8Array) return DEMANDS_BY_FUNCTION.get(name)?.(constant);
  if (!Array.isArray(constant) || !constant.every((needle) => needle instanceof Uint8Array)) return undefined;
  if (name === 'multiMatchAny') return constant.flatMap((pattern) => regexpFragments(pattern));
  const isSearch = name === 'multiSearchAny' || name === 'multiSearchAnyUTF8';
  return isSearch ? constant.map((needle) => [inside(needle)]) : undefined;
}

function fragmentsDemanded(atom: Atom, term: Term): Demand<Fragment> | undefined {
  if (atom.kind !== 'call' && atom.kind !== 'prefix') return undefined;
  const call = atom.kind === 'prefix' ? { name: 'startsWith', constant: atom.prefix } : atom;
  if (atom.term.name === term.name) return term.type.kind === 'Array' ? undefined : demandOfCall(call);
  if (term.name === `lower(${atom.term.name})` && call.name.startsWith('hasTokenCaseInsensitive')) {
    return call.constant instanceof Uint8Array ? [[whole(lowerAscii(call.constant))]] : undefined;
  }

  const { mapElement, type } = atom.term;
  if (!mapElement || unwrapType(type).kind !== 'String') return undefined;
  const demand = demandOfCall(call);
  // The empty string, which a missing key gives, must not do.
  if (!demand?.every((fragments) => fragments.some(({ bytes }) => bytes.length > 0))) return undefined;
  if (isPartOfMap(term, 'mapValues', mapElement.map)) return demand;
  const { key } = mapElement;
  return isPartOfMap(term, 'mapKeys', mapElement.map) && key instanceof Uint8Array ? [[whole(key)]] : undefined;
}

export function textDemanded(atom: Atom, negated: boolean, term: Term): Demand<Fragment> | undefined {
  const items = itemsDemanded(atom, negated, term) as Demand<Uint8Array> | undefined;
  return items?.map((values) => values.map(whole)) ?? (negated ? undefined : fragmentsDemanded(atom, term));
}
