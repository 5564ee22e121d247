// A typed expression is plain data, so it crosses threads. Functions are named, and bound again where they run.
// Each node has a `key`, its canonical text: two nodes with the same key give the same values.
import { MergeTreeError, withProperties } from '@mt/bytes';
import {
  type Block,
  type Column,
  containsType,
  type DataType,
  type Field,
  isSemiStructured,
  quotedFormatter,
  type Value,
} from '@mt/columns';
import { quoteName, type Setting } from '@mt/sql';

import type { WindowFrame } from '../window/frames.js';
import type { Lookup } from './lookup-table.js';

interface Node {
  readonly type: DataType;
  readonly key: string;
  /** Of a node that has others inside: how many there are in all. */
  readonly nodeCount?: number;
  /** Whether it holds a subquery or a parameter. It cannot be computed, or cross threads, until those are bound. */
  readonly isOpen?: boolean;
  /** Of a condition: the share of its table's rows that are expected to meet it. */
  readonly share?: number;
}

/** A column of the rows at hand, or a parameter of a lambda. */
export interface Input extends Node {
  readonly kind: 'input';
  readonly name: string;
}

export interface Constant extends Node {
  readonly kind: 'constant';
  readonly value: Value;
}

export interface LambdaBody {
  readonly parameters: readonly Input[];
  readonly body: Expression;
}

export interface Call extends Node {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Expression[];
  readonly lambda?: LambdaBody;
  /** What it does, for a call that is in no catalog. */
  readonly lookup?: Lookup;
  readonly dependsOn: 'arguments' | 'statement' | 'chance';
  readonly canThrow: boolean;
  /** Whether it gives a Date32 or a DateTime64 only because a setting asked for that. */
  readonly isExtended?: boolean;
}

/** A conversion of its one argument that the text did not ask for. */
export interface Conversion extends Node {
  readonly kind: 'conversion';
  readonly args: readonly Expression[];
  /** Whether a value outside the type's range fails, where CAST would wrap it. */
  readonly checksRange?: boolean;
  /** Whether the type is the one that this value has in common with others, so that it must lose nothing. */
  readonly isToCommonType?: boolean;
}

/** `args[0] IN members`. The members have the argument's type. */
export interface Membership extends Node {
  readonly kind: 'membership';
  readonly args: readonly Expression[];
  readonly members: Column;
  /** Tells one set of members from another. */
  readonly setKey: string;
  readonly negated: boolean;
}

/** `{name:Type}`, in a plan that is kept for other values. */
export interface Parameter extends Node {
  readonly kind: 'parameter';
  readonly name: string;
}

/** `args[0] IN args[1]`, where the list will be a constant once it is bound. */
export interface OpenMembership extends Node {
  readonly kind: 'openMembership';
  readonly args: readonly Expression[];
  readonly negated: boolean;
  /** As under `transform_null_in`. */
  readonly matchesNull: boolean;
}

/** A query inside an expression. It runs once, however many nodes hold it. */
export interface Subquery {
  /** Tells it from the statement's others. */
  readonly id: number;
  readonly use: 'scalar' | 'exists' | 'in';
  /** Plans are built of expressions, which know nothing of them in turn. `queryOf` gives this its full type. */
  readonly query: { readonly plan: unknown; readonly outputs: readonly Named[] };
  /** The columns by which its plan reads the row of the query around it. With any, it is correlated. */
  readonly outerFields: readonly Field[];
  /** The SETTINGS clauses around it, the outermost first. */
  readonly settings: readonly Setting[];
  /** Where it is written, as an error says that. */
  readonly place: string;
  /** @internal For IN: what the planner expects of its rows. */
  readonly size?: { readonly rowCount: number; readonly distinctCount: number };
  /** Set if analysis had to run it. */
  rows?: Block;
}

/** Analysis makes a join of one that is correlated. Any other stays, until the query runs. */
export interface SubqueryCall extends Node {
  readonly kind: 'subquery';
  readonly subquery: Subquery;
  /** The left side of IN, and then the value of each of the outer fields. */
  readonly args: readonly Expression[];
  /** These two are for IN. */
  readonly negated?: boolean;
  readonly matchesNull?: boolean;
}

/** Planning replaces this node and the next two with inputs, before anything runs. */
export interface AggregateCall extends Node {
  readonly kind: 'aggregate';
  readonly name: string;
  readonly args: readonly Expression[];
  readonly parameters: readonly string[];
}

export interface ArrayJoinCall extends Node {
  readonly kind: 'arrayJoin';
  readonly args: readonly Expression[];
}

export interface WindowCall extends Node {
  readonly kind: 'window';
  readonly name: string;
  /** The function's arguments, then the keys of PARTITION BY, then those of ORDER BY. */
  readonly args: readonly Expression[];
  readonly argumentCount: number;
  /** One for each key of ORDER BY. */
  readonly directions: readonly { readonly descending: boolean; readonly nullsFirst: boolean }[];
  readonly parameters: readonly string[];
  readonly frame: WindowFrame;
}

export type Compound =
  Call | Conversion | Membership | OpenMembership | SubqueryCall | AggregateCall | ArrayJoinCall | WindowCall;
export type Expression = Input | Constant | Parameter | Compound;

/** An expression and the name of the column that it makes. */
export interface Named {
  readonly name: string;
  readonly expression: Expression;
}

type Unkeyed<Each> = Each extends Compound ? Omit<Each, 'key'> : never;

// Aliases that use each other twice double an expression at every step.
const MAX_NODES = 500_000;
const MAX_KEY_CHARACTERS = 50_000_000;

export function input({ name, type }: Field): Input {
  return { kind: 'input', name, type, key: quoteName(name) };
}

export function constant(value: Value, type: DataType): Constant {
  // The text of a Variant, a Dynamic or a JSON does not tell the types within it, but its bytes do.
  const bytes = containsType(type, isSemiStructured) ? `<${value}>` : '';
  return { kind: 'constant', value, type, key: `${quotedFormatter(type, 'UTC')(value)}::${type.name}${bytes}` };
}

export function parameter({ name, type }: Field): Parameter {
  return { kind: 'parameter', name, type, key: `{${quoteName(name)}:${type.name}}`, isOpen: true };
}

function inWords({ negated, matchesNull }: Pick<SubqueryCall, 'negated' | 'matchesNull'>): string {
  return `${negated ? 'NOT IN' : 'IN'}${matchesNull ? ' WITH NULL' : ''}`;
}

function keyOf(node: Unkeyed<Compound>): string {
  const args = node.args.map(({ key }) => key).join(', ');
  switch (node.kind) {
    case 'call':
      return `${node.name}${node.isExtended ? ' EXTENDED' : ''}(${node.lambda ? `(${node.lambda.parameters.map(({ key }) => key)}) -> ${node.lambda.body.key}, ` : ''}${args})`;
    case 'conversion':
      return `(${args})::${node.checksRange ? 'CHECKED ' : node.isToCommonType ? 'COMMON ' : ''}${node.type.name}`;
    case 'membership':
      return `(${args} ${node.negated ? 'NOT IN' : 'IN'} ${node.setKey})`;
    case 'openMembership':
      return `(${node.args[0].key} ${inWords(node)} ${node.args[1].key})`;
    case 'subquery': {
      const { id, use } = node.subquery;
      if (use === 'in') return `(${args} ${inWords(node)} subquery${id})`;
      return `${use === 'exists' ? 'EXISTS ' : ''}subquery${id}${args && `(${args})`}`;
    }
    case 'aggregate':
      return `${node.name}${node.parameters.length > 0 ? `(${node.parameters})` : ''}(${args})`;
    case 'arrayJoin':
      return `arrayJoin(${args})`;
    case 'window':
      return `${node.name}(${args}) OVER ${JSON.stringify([node.parameters, node.argumentCount, node.directions, node.frame])}`;
  }
}

export function compound<Made extends Unkeyed<Compound>>(node: Made): Made & Node {
  const children = 'lambda' in node && node.lambda ? [...node.args, node.lambda.body] : node.args;
  const nodeCount = children.reduce((total, child) => total + (child.nodeCount ?? 1), 1);
  const key = keyOf(node);
  if (nodeCount > MAX_NODES || key.length > MAX_KEY_CHARACTERS)
    throw new MergeTreeError(
      'TOO_BIG_AST',
      `An expression has over ${MAX_NODES} elements, or too long a text, once its aliases are expanded`,
    );
  const isOpen = node.kind === 'subquery' || node.kind === 'openMembership' || children.some((child) => child.isOpen);
  return withProperties(node, { key, nodeCount, isOpen }) as Made & Node;
}

export function fieldOf({ name, expression }: Named): Field {
  return { name, type: expression.type };
}
