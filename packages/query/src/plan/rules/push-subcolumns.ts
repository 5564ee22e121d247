// A path of a JSON column is taken as early as it can be: by the scan, which then reads only that path's streams, and
// not after a view, a join or a sort has carried every object whole.

import { decodeUtf8, encodeUtf8 } from '@mt/bytes';
import { arrayType, containsType, type Field, findSubcolumn, isSemiStructured, types } from '@mt/columns';
import type { Environment } from '../../environment.js';
import { makeCall } from '../../expression/build.js';
import {
  compound,
  constant,
  type Expression,
  fieldOf,
  type Input,
  input,
  type Named,
} from '../../expression/expression.js';
import { mapChildren } from '../../expression/walk.js';
import { mapExpressions } from '../expressions.js';
import {
  type ArrayJoinStep,
  computed,
  type JoinPlan,
  mapInputs,
  type Plan,
  rewriteShared,
  type ScanPlan,
} from '../plan.js';
import type { Rule } from './rule.js';

type Call = Expression & { readonly kind: 'call' };

/** A column that a plan must add: `call`, which takes the subcolumn `path` of `owner`. */
interface Wanted extends Field {
  readonly owner: Input;
  readonly path: string;
  readonly call: Call;
}

/** What means another thing, or has another default, one array deeper. */
const COUNTED_BY_DEPTH = /(^|\.)(size\d+|null)$/;

function wantedBy(node: Expression): Wanted | undefined {
  if (node.kind !== 'call' || node.name !== 'getSubcolumn') return undefined;
  const [owner, name] = node.args;
  if (owner.kind !== 'input' || name.kind !== 'constant' || !containsType(owner.type, isSemiStructured))
    return undefined;
  const path = decodeUtf8(name.value as Uint8Array);
  return { name: `\0${owner.name}.${path}`, type: node.type, owner, path, call: node };
}

const distinct = (list: readonly Wanted[]): Wanted[] => [...new Map(list.map((each) => [each.name, each])).values()];

const takenHere = (list: readonly Wanted[]): Named[] => list.map(({ name, call }) => ({ name, expression: call }));

function overScan(scan: ScanPlan, wanted: readonly Wanted[]): Plan {
  const { relation } = scan;
  const outputs = wanted.map(({ name, type, owner, path, call }) => {
    const stored = `${owner.name}.${path}`;
    const isStored =
      relation.subcolumnType?.(stored)?.name === type.name &&
      !relation.columns.some((column) => column.name === stored);
    return { name, expression: isStored ? input({ name: stored, type }) : call };
  });
  return computed(scan, outputs);
}

class Pusher {
  readonly #shared = new WeakMap<Plan, Plan>();
  readonly #environment: Environment;

  constructor(environment: Environment) {
    this.#environment = environment;
  }

  /** The plan, with a column for each of `wanted`. */
  provide(given: Plan, wanted: readonly Wanted[]): Plan {
    if (given.kind === 'scan') return overScan(given, wanted);
    if (given.kind === 'shared')
      return computed(
        rewriteShared(given, this.#shared, (inner) => this.provide(inner, [])),
        takenHere(wanted),
      );
    if (given.kind === 'totals' || given.kind === 'regroup' || given.kind === 'fill')
      return computed(
        mapInputs(given, (inner) => this.provide(inner, [])),
        takenHere(wanted),
      );
    const unfolded = given.kind === 'arrayJoin' ? wanted.flatMap((each) => this.#ofItems(given, each) ?? []) : [];
    if (given.kind === 'arrayJoin' && unfolded.length > 0) {
      const rest = wanted.filter((each) => !unfolded.some(({ name }) => name === each.name));
      return this.provide({ ...given, arrays: [...given.arrays, ...unfolded], areAligned: true }, rest);
    }
    const below: Wanted[] = [];
    let plan = mapExpressions(given, (expression) => this.#replaced(expression, below));
    const above: Wanted[] = [];
    for (const each of wanted) {
      const renamed = plan.kind === 'compute' && plan.outputs.find(({ name }) => name === each.owner.name)?.expression;
      if (plan.kind === 'compute' && renamed && renamed.kind === 'input') {
        const expression = this.#replaced(compound({ ...each.call, args: [renamed, each.call.args[1]] }), below);
        plan = { ...plan, outputs: [...plan.outputs, { name: each.name, expression }] };
      } else (passes(plan, each) ? below : above).push(each);
    }
    const whole =
      plan.kind === 'join'
        ? this.#join(plan, distinct(below))
        : mapInputs(plan, (inner) => this.provide(inner, distinct(below)));
    return computed(whole, takenHere(above));
  }

  /** The path of each object of an array is the same path of the array, which has streams of its own. */
  #ofItems({ arrays }: ArrayJoinStep, { name, owner, path, type }: Wanted): Named | undefined {
    const [{ name: itemName, expression }] = arrays;
    if (arrays.length > 1 || itemName !== owner.name || owner.type.kind !== 'JSON' || COUNTED_BY_DEPTH.test(path))
      return undefined;
    const outer = wantedBy(expression);
    const start = outer?.owner ?? expression;
    const whole = outer ? `${outer.path}.${path}` : path;
    if (start.kind !== 'input' || findSubcolumn(start.type, whole)?.type.name !== arrayType(type).name)
      return undefined;
    return {
      name,
      expression: makeCall('getSubcolumn', [start, constant(encodeUtf8(whole), types.String)], this.#environment),
    };
  }

  /** The body of a lambda stays, since what it names may be a parameter. */
  #replaced(node: Expression, found: Wanted[]): Expression {
    const wanted = wantedBy(node);
    if (wanted) found.push(wanted);
    if (wanted || !('args' in node)) return wanted ? input(wanted) : node;
    const countBefore = found.length;
    const args = new Map(node.args.map((argument) => [argument, this.#replaced(argument, found)]));
    return found.length > countBefore ? mapChildren(node, (child) => args.get(child) ?? child) : node;
  }

  #join(join: JoinPlan, wanted: readonly Wanted[]): Plan {
    if (wanted.length === 0) return mapInputs(join, (inner) => this.provide(inner, []));
    const right = wanted.filter(({ owner }) => join.rightFields.some(({ name }) => name === owner.name));
    const left = wanted.filter((each) => !right.includes(each));
    const fieldsOf = (list: readonly Wanted[]): Field[] => takenHere(list).map(fieldOf);
    return {
      ...join,
      input: this.provide(join.input, left),
      right: this.provide(join.right, right),
      leftFields: [...join.leftFields, ...fieldsOf(left)],
      rightFields: [...join.rightFields, ...fieldsOf(right)],
    };
  }
}

/** Whether a node hands on a column of its input as it is, so that a part of it may as well be taken first. */
function passes(plan: Plan, { owner, path }: Wanted): boolean {
  const isAmong = (made: readonly { readonly name: string }[]): boolean => made.some(({ name }) => name === owner.name);
  switch (plan.kind) {
    case 'compute':
      return !isAmong(plan.outputs);
    case 'arrayJoin':
      return !isAmong(plan.arrays);
    case 'window':
      return !isAmong(plan.calls);
    case 'join':
      // A missing row has defaults, and every part of a default is a default but for the flag that says NULL.
      return !/(^|\.)null$/.test(path);
    default:
      return ['filter', 'sort', 'limit', 'limitBy', 'union'].includes(plan.kind);
  }
}

export const pushSubcolumns: Rule = {
  name: 'push-subcolumns',
  apply: (plan, { environment }) => new Pusher(environment).provide(plan, []),
};
