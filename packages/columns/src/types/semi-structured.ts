// The types whose values differ in structure from row to row: Variant, Dynamic and JSON.
import { compareBytes, encodeUtf8, MergeTreeError, notSupported } from '@mt/bytes';
import { quoteText } from '../text/escapes.js';
import { lowCardinalityType, nullableType, quotedIfNeeded } from './constructors.js';
import type { DataType, DynamicType, JsonType, VariantType } from './data-type.js';
import { canBeNullable, containsKind, isNullable, isTagged, unwrapType } from './predicates.js';

const MAX_VARIANTS = 255;
const DEFAULT_MAX_TYPES = 32;
const DEFAULT_MAX_PATHS = 1024;
const MAX_TYPES = 254;
const MAX_PATHS = 10_000;

/** The order in which ClickHouse lists types and paths. */
export function compareNames(left: string, right: string): number {
  return /[\ud800-\uffff]/.test(left + right)
    ? compareBytes(encodeUtf8(left), encodeUtf8(right))
    : Number(left > right) - Number(left < right);
}

const badType = (problem: string): MergeTreeError => new MergeTreeError('BAD_ARGUMENTS', problem);

function requireLimit(name: string, value: number, most: number): void {
  if (!(Number.isInteger(value) && value >= 0 && value <= most))
    throw new MergeTreeError('UNEXPECTED_AST_STRUCTURE', `${name} must be from 0 to ${most}, found ${value}`);
}

/** Types may come in any order, and more than once. */
export function variantType(given: readonly DataType[]): VariantType {
  const unfit = given.find((type) => isNullable(type) || isTagged(type));
  if (unfit) throw badType(`${unfit.name} cannot be inside a Variant, which has a NULL of its own`);
  const byName = new Map(given.filter(({ kind }) => kind !== 'Nothing').map((type) => [type.name, type]));
  if (byName.size === 0 || byName.size > MAX_VARIANTS)
    throw badType(`A Variant has from 1 to ${MAX_VARIANTS} types, found ${byName.size}`);
  const variants = [...byName.values()].sort((left, right) => compareNames(left.name, right.name));
  return { kind: 'Variant', name: `Variant(${variants.map(({ name }) => name).join(', ')})`, variants };
}

export function dynamicType(maxTypes: number = DEFAULT_MAX_TYPES): DynamicType {
  requireLimit('max_types', maxTypes, MAX_TYPES);
  const name = maxTypes === DEFAULT_MAX_TYPES ? 'Dynamic' : `Dynamic(max_types=${maxTypes})`;
  return { kind: 'Dynamic', name, maxTypes };
}

/** Whether `path` is `outer`, or lies in the object there. */
export function isWithinPath(path: string, outer: string): boolean {
  return path.startsWith(outer) && (path.length === outer.length || path[outer.length] === '.');
}

/** What RE2 lacks, and the repeated groups on which a backtracking search may never end. */
const UNSAFE_PATTERN = /\\[1-9k]|\(\?<?[=!]|\[:|\)[*+{]/;

function compilePattern(pattern: string): RegExp {
  if (UNSAFE_PATTERN.test(pattern))
    throw notSupported(`SKIP REGEXP ${quoteText(pattern)}, with a repeated group, a look-around or a named class,`);
  try {
    return pattern.startsWith('(?i)') ? new RegExp(pattern.slice(4), 'i') : new RegExp(pattern);
  } catch (cause) {
    throw new MergeTreeError('CANNOT_COMPILE_REGEXP', `SKIP REGEXP ${quoteText(pattern)} is no pattern`, { cause });
  }
}

/** Tells the paths that a type leaves out. A pattern that matches an object's path leaves out all that is in it. */
export function skipTest({ skippedPaths, skippedPatterns }: JsonType, matchesWhole = false): (path: string) => boolean {
  const patterns = skippedPatterns
    .map(compilePattern)
    .map((pattern) => (matchesWhole ? new RegExp(`^(?:${pattern.source})$`, pattern.flags) : pattern));
  const isMatched = (path: string): boolean => {
    for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1))
      if (patterns.some((pattern) => pattern.test(path.slice(0, end)))) return true;
    return false;
  };
  return (path) => skippedPaths.some((skipped) => isWithinPath(path, skipped)) || isMatched(path);
}

function jsonName({ maxPaths, maxTypes, typedPaths, skippedPaths, skippedPatterns }: Omit<JsonType, 'name'>): string {
  const quoted = (path: string): string => (/^skip$/i.test(path) ? quoteText(path, '`') : quotedIfNeeded(path));
  const args = [
    ...(maxTypes === DEFAULT_MAX_TYPES ? [] : [`max_dynamic_types=${maxTypes}`]),
    ...(maxPaths === DEFAULT_MAX_PATHS ? [] : [`max_dynamic_paths=${maxPaths}`]),
    ...typedPaths.map(({ name, type }) => `${quoted(name)} ${type.name}`),
    ...skippedPaths.map((path) => `SKIP ${quotedIfNeeded(path)}`),
    ...skippedPatterns.map((pattern) => `SKIP REGEXP ${quoteText(pattern)}`),
  ];
  return args.length > 0 ? `JSON(${args.join(', ')})` : 'JSON';
}

export function jsonType(options: Partial<Omit<JsonType, 'kind' | 'name'>> = {}): JsonType {
  const { maxPaths = DEFAULT_MAX_PATHS, maxTypes = DEFAULT_MAX_TYPES, skippedPatterns = [] } = options;
  requireLimit('max_dynamic_paths', maxPaths, MAX_PATHS);
  requireLimit('max_dynamic_types', maxTypes, MAX_TYPES);
  const typedPaths = (options.typedPaths ?? []).toSorted((left, right) => compareNames(left.name, right.name));
  const skippedPaths = [...new Set(options.skippedPaths)].sort(compareNames);
  const parts = { kind: 'JSON', maxPaths, maxTypes, typedPaths, skippedPaths, skippedPatterns } as const;
  const type = { ...parts, name: jsonName(parts) };
  const isSkipped = skipTest(type, true);
  for (const [index, path] of typedPaths.entries()) {
    if (path.name === typedPaths[index - 1]?.name) throw badType(`The JSON path ${path.name} has two types`);
    if (isSkipped(path.name)) throw badType(`The JSON path ${path.name} has a type, and is skipped too`);
    if (containsKind(path.type, 'BFloat16'))
      throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `A JSON path cannot have the type ${path.type.name}`);
    if (containsKind(path.type, 'AggregateFunction')) throw notSupported(`A JSON path of the type ${path.type.name}`);
  }
  return type;
}

/** The type of the objects that lie in arrays. Each level has fewer streams to spend. */
export function nestedJsonType({ maxPaths, maxTypes }: JsonType): JsonType {
  return jsonType({ maxPaths: Math.floor(maxPaths / 4), maxTypes: Math.floor(maxTypes / 2) });
}

/** The type that a value has inside a Variant or a Dynamic. */
export function withoutNullable(type: DataType): DataType {
  if (!isNullable(type)) return type;
  return type.kind === 'LowCardinality' ? lowCardinalityType(unwrapType(type)) : unwrapType(type);
}

/** The type of one of a Variant's types, taken by itself. Where it has no NULL, other rows get its default. */
export function elementType(type: DataType): DataType {
  return canBeNullable(type) && type.kind !== 'Tuple' ? nullableType(type) : type;
}

/** The Variant that holds the values of all the types. */
export function variantOfAll(given: readonly DataType[]): VariantType {
  return variantType(given.flatMap((type) => (type.kind === 'Variant' ? type.variants : [withoutNullable(type)])));
}
