// Calls with OVER: their windows and frames, and the operators that compute them.
import { MergeTreeError, notSupported } from '@mt/bytes';
import { type DataType, isFloatingPoint, isNumber, types, unwrapType } from '@mt/columns';
import type { Call, FrameBound, Expression as Syntax, Window } from '@mt/sql';
import { convert, makeCall } from '../expression/build.js';
import {
  type Constant,
  compound,
  constant,
  type Expression,
  input,
  type WindowCall,
} from '../expression/expression.js';
import { childrenOf, mapChildren } from '../expression/walk.js';
import { type SortKey, sortKeysOfWindow } from '../plan/plan.js';
import type { FrameEdge, WindowFrame } from '../window/frames.js';
import { findWindowFunction } from '../window/functions.js';
import type { Scope } from './scope.js';
import type { Stage } from './stage.js';

const UP_TO_PEERS: WindowFrame = { unit: 'range', start: { side: 'preceding' }, end: { side: 'current' } };
const WHOLE_PARTITION: WindowFrame = { unit: 'rows', start: { side: 'preceding' }, end: { side: 'following' } };
const MAX_OFFSET = 2 ** 31 - 1;

/** How the analyzer reads the expressions inside a window. */
export interface WindowReader {
  expressions(node: Syntax): Expression[];
  constant(node: Syntax, what: string): Constant;
}

/** The window with what it takes from the named one that it extends. */
export function resolveWindow(over: string | Window, scope: Scope, seen: readonly string[] = []): Window {
  const name = typeof over === 'string' ? over : over.base;
  if (name === undefined) return over as Window;
  const named = seen.includes(name) ? undefined : scope.windows.get(name);
  if (!named) throw scope.error('BAD_ARGUMENTS', `No window is named ${name}`);
  const base = resolveWindow(named, scope, [...seen, name]);
  if (typeof over === 'string') return base;
  if (over.partitionBy.length > 0 || base.frame || (base.orderBy.length > 0 && over.orderBy.length > 0))
    throw scope.error('BAD_ARGUMENTS', `A window can add an order or a frame to ${name}, but change nothing in it`);
  return { partitionBy: base.partitionBy, orderBy: [...base.orderBy, ...over.orderBy], frame: over.frame };
}

function edgeOf({ side, offset: node }: FrameBound, reader: WindowReader): FrameEdge {
  if (!node) return { side };
  const { value, type } = reader.constant(node, "A frame's offset");
  const offset = unwrapType(type).kind === 'Integer' && value !== null ? Number(value) : Number.NaN;
  if (offset >= 0 && offset < MAX_OFFSET) return { side, offset };
  throw new MergeTreeError('BAD_ARGUMENTS', `A frame's offset must be an integer from 0 to ${MAX_OFFSET - 1}`);
}

function placeOf({ side, offset = Infinity }: FrameEdge): number {
  return side === 'current' ? 0 : offset * (side === 'preceding' ? -1 : 1);
}

function frameOf({ frame }: Window, orderTypes: readonly DataType[], reader: WindowReader): WindowFrame | undefined {
  if (!frame) return undefined;
  const start = edgeOf(frame.start, reader);
  const end = edgeOf(frame.end, reader);
  if (placeOf(start) > placeOf(end) || placeOf(start) === Infinity || placeOf(end) === -Infinity)
    throw new MergeTreeError('BAD_ARGUMENTS', 'The frame ends before it starts');
  if (frame.unit === 'range' && (start.offset !== undefined || end.offset !== undefined)) {
    if (orderTypes.length !== 1)
      throw new MergeTreeError('BAD_ARGUMENTS', 'A RANGE frame with an offset needs exactly one ORDER BY key');
    const type = unwrapType(orderTypes[0]);
    if (type.kind === 'Decimal' || !(isNumber(type) || ['Date', 'Date32', 'DateTime', 'Time'].includes(type.kind)))
      throw notSupported(`A RANGE frame with an offset over ${type.name}`);
  }
  return { unit: frame.unit, start, end };
}

function bindFunction(
  name: string,
  given: readonly Expression[],
  parameters: readonly string[],
  { context: { environment } }: Scope,
): { type: DataType; args: readonly Expression[] } {
  const givenTypes = given.map(({ type }) => type);
  const own = findWindowFunction(name);
  if (!own) return { type: environment.library.aggregates.bind(name, givenTypes, parameters).resultType, args: given };
  const [least, most] = own.arity;
  if (given.length < least || given.length > most) {
    const wanted = least === most ? least : `${least} to ${most}`;
    throw new MergeTreeError(
      'NUMBER_OF_ARGUMENTS_DOESNT_MATCH',
      `${name} takes ${wanted} arguments, not ${given.length}`,
    );
  }
  if (own.takesConstants && given.some(({ kind }) => kind !== 'constant'))
    throw new MergeTreeError('BAD_ARGUMENTS', `${name} takes a constant`);
  const { result, args } = own.signature(givenTypes);
  return { type: result, args: given.map((argument, index) => convert(argument, args[index], environment)) };
}

/** The same call over arguments of other types. */
export function rebindWindowCall(call: WindowCall, args: readonly Expression[], scope: Scope): WindowCall {
  const bound = bindFunction(call.name, args.slice(0, call.argumentCount), call.parameters, scope);
  return compound({ ...call, type: bound.type, args: [...bound.args, ...args.slice(call.argumentCount)] });
}

/** Partitions are found both by sorting and by hashing, which must agree: so -0 becomes 0, and every NaN the same one. */
function partitionKeyOf(key: Expression, { context: { environment } }: Scope): Expression {
  if (!isFloatingPoint(unwrapType(key.type))) return key;
  const call = (name: string, ...args: Expression[]): Expression => makeCall(name, args, environment);
  const number = call('plus', key, constant(0, types.Float64));
  return call('if', call('isNaN', number), constant(Number.NaN, types.Float64), number);
}

export function windowCall(
  { name, over }: Pick<Call, 'name' | 'over'>,
  given: readonly Expression[],
  parameters: readonly string[],
  scope: Scope,
  reader: WindowReader,
): WindowCall {
  const window = resolveWindow(over as string | Window, scope);
  const partitionKeys = window.partitionBy.flatMap(reader.expressions).map((key) => partitionKeyOf(key, scope));
  const orderings = window.orderBy.flatMap(({ expression, descending, nulls, collation, fill }) => {
    if (collation !== undefined || fill) throw notSupported(`${fill ? 'WITH FILL' : 'COLLATE'} in a window`);
    return reader.expressions(expression).map((key) => ({ key, descending, nullsFirst: nulls === 'first' }));
  });
  const written = frameOf(
    window,
    orderings.map(({ key }) => key.type),
    reader,
  );
  const spansPartition = findWindowFunction(name)?.spansPartition;
  if (spansPartition && written && (placeOf(written.start) > -Infinity || placeOf(written.end) < Infinity))
    throw new MergeTreeError('BAD_ARGUMENTS', `${name} looks at the whole partition, and takes no narrower frame`);
  const { type, args } = bindFunction(name, given, parameters, scope);
  return compound({
    kind: 'window',
    name,
    parameters,
    type,
    args: [...args, ...partitionKeys, ...orderings.map(({ key }) => key)],
    argumentCount: args.length,
    directions: orderings.map(({ descending, nullsFirst }) => ({ descending, nullsFirst })),
    frame: spansPartition ? WHOLE_PARTITION : (written ?? UP_TO_PEERS),
  });
}

function collectCalls(expression: Expression, found: Map<string, WindowCall>): void {
  if (expression.kind === 'window') found.set(expression.key, expression);
  else for (const child of childrenOf(expression)) collectCalls(child, found);
}

const nameOf = ({ key }: Expression): string => `\0window ${key}`;
const sortText = (keys: readonly SortKey[]): string =>
  keys.map(({ name, descending, nullsFirst }) => `${name} ${descending} ${nullsFirst}\n`).join('');

/** Adds the operators for every window call in the expressions. Gives a way to rewrite those to use the results. */
export function planWindows(stage: Stage, expressions: readonly Expression[]): (expression: Expression) => Expression {
  const calls = new Map<string, WindowCall>();
  for (const expression of expressions) collectCalls(expression, calls);
  if (calls.size === 0) return (expression) => expression;
  const windows = [...calls.values()].map((call) => {
    const fields = stage.compute(call.args.map((argument) => stage.lift(argument)));
    const args = fields.splice(0, call.argumentCount);
    const partitionKeys = fields.splice(0, fields.length - call.directions.length);
    const orderKeys = fields.map((field, index) => ({ ...field, ...call.directions[index] }));
    const keys = sortKeysOfWindow({ partitionKeys, orderKeys });
    const constants = call.args
      .slice(0, call.argumentCount)
      .map((each) => (each.kind === 'constant' ? each : undefined));
    const { name: functionName, parameters, frame, type } = call;
    return {
      partitionKeys,
      orderKeys,
      keys,
      call: { name: nameOf(call), type, functionName, parameters, args, constants, frame },
    };
  });
  // An order comes just before those that are its prefixes, which then need no sort of their own.
  const rankOf = ({ keys, partitionKeys }: (typeof windows)[number]): string =>
    `${sortText(keys)}\uffff${partitionKeys.length}`;
  for (const rank of [...new Set(windows.map(rankOf))].sort()) {
    const alike = windows.filter((window) => rankOf(window) === rank);
    const [{ partitionKeys, orderKeys }] = alike;
    stage.plan = { kind: 'window', input: stage.plan, partitionKeys, orderKeys, calls: alike.map(({ call }) => call) };
  }
  const overWindows = (expression: Expression): Expression =>
    expression.kind === 'window'
      ? input({ name: nameOf(expression), type: expression.type })
      : mapChildren(expression, overWindows);
  return overWindows;
}
