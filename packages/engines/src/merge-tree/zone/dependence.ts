// Finds what a table stores that would be different in another time zone. A doubt counts as dependence.

import { decodeUtf8, encodeUtf8 } from '@mt/bytes';
import {
  containsType,
  type DataType,
  isDay,
  isNumber,
  isTimeZoneName,
  types as knownTypes,
  unwrapType,
} from '@mt/columns';
import { constant, type Environment, type Expression, findNode, makeCall } from '@mt/query';
import type { ProjectionSpec } from '../definition/projection-spec.js';
import type { IndexSpec, MergeTreeSpec } from '../definition/spec.js';

/** These never look at a calendar. */
const PASSES_TIMES =
  /^(tuple(Element)?|array(Element)?|assumeNotNull|toNullable|is(Not)?Null|length|\w*Hash\d+|toUnixTimestamp64\w+)$/;
/** These do not, as long as all that they meet is times and numbers. */
const COUNTS_SECONDS =
  /^(CAST|to(U?Int|Float)\d+|toUnixTimestamp|toDateTime(64)?|toStartOf(Second|\w+second)|plus|minus|negate|intDiv|modulo(Legacy)?|(not)?[eE]quals|(less|greater)(OrEquals)?|least|greatest|if|ifNull|coalesce)$/;
/** These find the moment at which a date begins, or that some text or number stands for. */
const FINDS_MOMENTS =
  /^(toUnixTimestamp|toRelative(Hour|Minute|Second)Num|formatDateTime\w*|fromUnixTimestamp\w*|dateDiff|age)$/;
/** These take a large number for a moment. */
const MAKES_DATES = /^(toDate(32)?(Or\w+)?|_?CAST|accurateCast\w*)$/;

const isTime = ({ kind }: DataType): boolean => kind === 'DateTime' || kind === 'DateTime64';
const namesZone = (type: DataType): boolean => 'timeZone' in type && type.timeZone !== undefined;
const hasLocalTime = (type: DataType): boolean => containsType(type, (each) => isTime(each) && !namesZone(each));

function isZoneArgument(node: Expression | undefined): boolean {
  return node?.kind === 'constant' && node.value instanceof Uint8Array && isTimeZoneName(decodeUtf8(node.value));
}

function readsZone(node: Expression): boolean {
  // A constant time was probably written as text.
  if (!('args' in node)) return node.kind === 'constant' && hasLocalTime(node.type);
  const name = node.kind === 'conversion' ? 'CAST' : 'name' in node ? node.name : '';
  if (PASSES_TIMES.test(name) || isZoneArgument(node.args.at(-1))) return false;
  const types = [node, ...node.args].map(({ type }) => unwrapType(type));
  if (types.some(hasLocalTime))
    return !COUNTS_SECONDS.test(name) || !types.every((type) => isTime(type) || isNumber(type));
  if (types.some(namesZone)) return false;
  return FINDS_MOMENTS.test(name) || (MAKES_DATES.test(name) && isDay(types[0]) && !isDay(types[1]));
}

export function dependsOnZone(expression: Expression): boolean {
  return findNode(expression, readsZone) !== undefined;
}

/** The expression as it is computed in `timeZone`, for a statement that runs in another. */
export function inZone(expression: Expression, timeZone: string, environment: Environment): Expression {
  if (timeZone === environment.context.timeZone || !dependsOnZone(expression)) return expression;
  const zone = constant(encodeUtf8(timeZone), knownTypes.String);
  function pinned(node: Expression): Expression {
    const made = node.kind === 'call' && !node.lambda ? makeCall(node.name, node.args.map(pinned), environment) : node;
    const isLocal = isTime(unwrapType(made.type)) && hasLocalTime(made.type);
    return isLocal ? makeCall('toTimezone', [made, zone], environment) : made;
  }
  return pinned(expression);
}

function expressionsOf({ columns, sortingKey, aggregates = [] }: ProjectionSpec): Expression[] {
  return [
    ...columns.map(({ expression }) => expression),
    ...sortingKey,
    ...aggregates.flatMap(({ call }) => call.args),
  ];
}

export interface ZoneDependents {
  /** The expressions of the partition key and the sorting key. */
  readonly keys: readonly Expression[];
  readonly indexes: readonly IndexSpec[];
  readonly projections: readonly ProjectionSpec[];
}

export const NO_DEPENDENTS: ZoneDependents = { keys: [], indexes: [], projections: [] };

const known = new WeakMap<MergeTreeSpec, ZoneDependents>();

/** It is `NO_DEPENDENTS` itself if there are none. */
export function zoneDependentsOf(spec: MergeTreeSpec): ZoneDependents {
  const found = known.get(spec) ?? {
    keys: [...spec.partitionKey, ...spec.sortingKey].filter(dependsOnZone),
    indexes: spec.indexes.filter(({ expressions }) => expressions.some(dependsOnZone)),
    projections: spec.projections.filter((projection) => expressionsOf(projection).some(dependsOnZone)),
  };
  const dependents = Object.values(found).some((list) => list.length > 0) ? found : NO_DEPENDENTS;
  known.set(spec, dependents);
  return dependents;
}
