// What the name of a JSON column's subcolumn means:
//   a.b              the value at a path: of its declared type, or else a Dynamic
//   a.b.:`Int64`     that value where it has the type. More of a subcolumn's name may follow
//   ^`a`.b           the object at a path
//   @`a`.b           the value at a path, or else the object there

import type { JsonType } from '../types/data-type.js';
import { isTagged } from '../types/predicates.js';
import { isWithinPath, jsonType, nestedJsonType } from '../types/semi-structured.js';
import { unquoteName } from '../types/type-syntax.js';
import { SHARED_PART } from './placement.js';

/** `rest` names a subcolumn of what is at the path. */
export type JsonPath =
  | { readonly kind: 'typed'; readonly index: number; readonly rest?: string }
  | { readonly kind: 'dynamic'; readonly path: string; readonly rest?: string }
  | { readonly kind: 'object' | 'either'; readonly path: string };

const QUOTED = /`(?:[^`\\]|\\.)*`/.source;
const MARKED = new RegExp(`^([@^])(${QUOTED})(.*)$`, 's');
const WITH_TYPE = new RegExp(`^(.*?)\\.:(${QUOTED})(.*)$`, 's');

/** In `a[]`, which is short for ``a.:`Array(JSON)` ``, JSON stands for the type that objects in arrays really have. */
function elementName(quoted: string, type: JsonType): string {
  return unquoteName(quoted).replace(/(?<=^(?:Array\()+)JSON(?=\)+$)/, () => nestedJsonType(type).name);
}

/** `hasSubcolumn` tells whether a typed path has a subcolumn of some name. */
export function parseJsonPath(
  type: JsonType,
  name: string,
  hasSubcolumn: (index: number, rest: string) => boolean,
): JsonPath {
  const { typedPaths } = type;
  const [, mark, first, others] = MARKED.exec(name) ?? [];
  if (mark) return { kind: mark === '^' ? 'object' : 'either', path: unquoteName(first) + others };
  const exact = typedPaths.findIndex((typed) => typed.name === name);
  if (exact >= 0) return { kind: 'typed', index: exact };
  for (const [index, typed] of typedPaths.entries()) {
    const rest = name.slice(typed.name.length + 1);
    if (isWithinPath(name, typed.name) && !rest.startsWith(':`') && hasSubcolumn(index, rest))
      return { kind: 'typed', index, rest };
  }
  const [, path, element, tail] = WITH_TYPE.exec(name) ?? [];
  if (element === undefined) {
    const isPlaced = name.endsWith(`.${SHARED_PART}`);
    return isPlaced
      ? { kind: 'dynamic', path: name.slice(0, -SHARED_PART.length - 1), rest: SHARED_PART }
      : { kind: 'dynamic', path: name };
  }
  const index = typedPaths.findIndex((typed) => typed.name === path);
  if (index < 0 || isTagged(typedPaths[index].type)) {
    const rest = elementName(element, type) + tail;
    return index < 0 ? { kind: 'dynamic', path, rest } : { kind: 'typed', index, rest };
  }
  // A typed path has one type, which may be named.
  const isOwn = [unquoteName(element), elementName(element, type)].includes(typedPaths[index].type.name);
  return { kind: 'typed', index, rest: isOwn ? tail.slice(1) || undefined : `:${element}${tail}` };
}

/** The places of the typed paths that lie in the object at a path. */
export function typedPathsWithin({ typedPaths }: JsonType, path: string): number[] {
  return typedPaths.flatMap(({ name }, index) => (name.startsWith(`${path}.`) ? index : []));
}

export function subobjectType(type: JsonType, path: string): JsonType {
  const typedPaths = typedPathsWithin(type, path)
    .map((index) => type.typedPaths[index])
    .map((typed) => ({ name: typed.name.slice(path.length + 1), type: typed.type }));
  return jsonType({ ...type, typedPaths });
}
