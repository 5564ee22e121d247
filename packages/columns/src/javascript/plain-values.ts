// What JavaScript values count as in a Dynamic or a JSON, where no declared type says how to take them.
import { MergeTreeError } from '@mt/bytes';
import { MAX_JSON_DEPTH } from '@mt/kernels/internal';
import { MAX_DYNAMIC_DEPTH, tooDeep } from '../values/semi-structured.js';

export type PlainObject = Readonly<Record<string, unknown>>;

export function unfit(value: unknown, reason = 'cannot be stored'): MergeTreeError {
  const kind =
    typeof value === 'object' ? Object.prototype.toString.call(value).slice('[object '.length, -1) : typeof value;
  const isShown = typeof value === 'number' || typeof value === 'bigint';
  return new MergeTreeError('TYPE_MISMATCH', `The JavaScript ${kind}${isShown ? ` ${value}` : ''} ${reason}`);
}

/** For a value that `plainValue` gave. */
export function isPlainObject(value: unknown): value is PlainObject {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return false;
  return !(value instanceof Date || value instanceof Uint8Array || value instanceof Map);
}

function objectOfMap(map: ReadonlyMap<unknown, unknown>): PlainObject {
  if ([...map.keys()].some((key) => typeof key !== 'string')) throw unfit(map, 'has a key that is no string');
  return Object.fromEntries(map);
}

function withoutClass(value: unknown, keepsMaps: boolean): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  if (Object.getPrototypeOf(value) === Object.prototype || value instanceof Date || value instanceof Uint8Array)
    return value;
  if (value instanceof Map) return keepsMaps ? value : objectOfMap(value);
  if (value instanceof Set || (ArrayBuffer.isView(value) && Symbol.iterator in value))
    return [...(value as Iterable<unknown>)];
  // Such as a Promise, a RegExp or an Error, which would pass for an empty object.
  if (Object.prototype.toString.call(value) !== '[object Object]') throw unfit(value);
  return value;
}

/** A primitive, a Date, bytes, an array, an object of members, or if it `keepsMaps` a Map. `toJSON` is heeded. */
export function plainValue(value: unknown, keepsMaps: boolean): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const { toJSON } = value as { toJSON?: unknown };
  const isSpoken = typeof toJSON === 'function' && !(value instanceof Date || value instanceof Uint8Array);
  return withoutClass(isSpoken ? toJSON.call(value) : value, keepsMaps);
}

/** `plainValue` of the items, and of theirs. `depth` counts the arrays around the list. */
export function plainList(list: readonly unknown[], keepsMaps: boolean, depth: number): readonly unknown[] {
  if (depth >= MAX_DYNAMIC_DEPTH) throw tooDeep();
  if (!list.some((item) => typeof item === 'object')) return list;
  return list.map((item) => {
    const plain = plainValue(item, keepsMaps);
    return Array.isArray(plain) ? plainList(plain, keepsMaps, depth + 1) : plain;
  });
}

/** The keys that lead to an object which lies within itself, if one does. */
export function findCycle(value: unknown, open = new Set<unknown>(), done = new Set<unknown>()): string[] | undefined {
  if (typeof value !== 'object' || value === null || done.has(value) || open.size > MAX_JSON_DEPTH) return undefined;
  if (open.has(value)) return [];
  open.add(value);
  for (const [key, inner] of value instanceof Map || value instanceof Set ? value.entries() : Object.entries(value)) {
    const rest = findCycle(inner, open, done);
    if (rest) return [String(key), ...rest];
  }
  open.delete(value);
  done.add(value);
  return undefined;
}
