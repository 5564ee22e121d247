// A tree of inner joins as a graph: its tables, and the conditions between them.

import type { Field } from '@mt/columns';
import { type Expression, fieldOf, input, type Named } from '../../expression/expression.js';
import { canThrow, dependsOnChance, inputNames, substitute } from '../../expression/walk.js';
import { expressionsFor } from '../../physical/demand.js';
import { withoutRepeats } from '../logic.js';
import { inputsOfPlan, isPlainInnerJoin, type JoinPlan, type Plan } from '../plan.js';
import { requiredFields } from '../required-fields.js';

/** Something that is joined: a table with its filters, or any plan that is no inner join. */
export interface Member {
  readonly plan: Plan;
  /** The plan's columns that are needed, under names that no other member has. */
  readonly outputs: readonly Named[];
}

/** Expressions that must all be equal, each over one member. */
export type KeyClass = readonly { readonly member: number; readonly key: Expression }[];

export interface JoinGraph {
  /** In the order written. */
  readonly members: readonly Member[];
  readonly classes: readonly KeyClass[];
  readonly conditions: readonly { readonly members: readonly number[]; readonly expression: Expression }[];
  /** Conditions that may throw, and so wait until all is joined. */
  readonly lastConditions: readonly Expression[];
  /** How to get each column that was asked for. */
  readonly outputs: readonly Named[];
  /** Whether the order written joins two sides that no key links. */
  readonly hasProduct: boolean;
}

type Columns = ReadonlyMap<string, Expression>;

/** A subquery or a view over joins is looked into, unless that would move an expression that may throw. */
function isInside(plan: Plan, fields: readonly Field[]): boolean {
  if (plan.kind !== 'compute') return isPlainInnerJoin(plan);
  const isMovable = expressionsFor(plan.outputs, fields).every((each) => !canThrow(each) && !dependsOnChance(each));
  return isMovable && isInside(plan.input, requiredFields(plan, fields)[0]);
}

class GraphBuilder {
  readonly members: Member[] = [];
  readonly keyPairs: [Expression, Expression][] = [];
  readonly conditions: Expression[] = [];
  readonly memberByColumn = new Map<string, number>();
  hasProduct = false;

  /** Gives each of the fields in terms of the members' columns. */
  add(plan: Plan, fields: readonly Field[]): Columns {
    if (!isInside(plan, fields)) return this.#addMember(plan, fields);
    const required = requiredFields(plan, fields);
    const columns: Columns = new Map(inputsOfPlan(plan).flatMap((each, place) => [...this.add(each, required[place])]));
    const renamed = (expression: Expression): Expression => substitute(expression, columns);
    if (plan.kind === 'join') {
      this.hasProduct ||= plan.leftKeys.length === 0;
      this.keyPairs.push(
        ...plan.leftKeys.map((key, place): [Expression, Expression] => [renamed(key), renamed(plan.rightKeys[place])]),
      );
      this.conditions.push(...plan.conditions.map(renamed));
    }
    const made = plan.kind === 'compute' ? plan.outputs : [];
    return new Map(
      fields.map((field) => [
        field.name,
        renamed(made.find(({ name }) => name === field.name)?.expression ?? input(field)),
      ]),
    );
  }

  membersOf(expression: Expression): number[] {
    return [...new Set(inputNames([expression]).map((name) => this.memberByColumn.get(name) as number))];
  }

  #addMember(plan: Plan, fields: readonly Field[]): Columns {
    const member = this.members.length;
    const outputs = fields.map((field, place) => ({ name: `\0member${member}.${place}`, expression: input(field) }));
    for (const { name } of outputs) this.memberByColumn.set(name, member);
    this.members.push({ plan, outputs });
    return new Map(outputs.map((output, place) => [fields[place].name, input(fieldOf(output))]));
  }
}

function classesOf(pairs: readonly (readonly Expression[])[]): Expression[][] {
  let classes: Expression[][] = [];
  for (const pair of pairs) {
    const touched = classes.filter((each) => each.some(({ key }) => pair.some((operand) => operand.key === key)));
    classes = [...classes.filter((each) => !touched.includes(each)), withoutRepeats([...touched.flat(), ...pair])];
  }
  return classes;
}

/** Gives nothing if some key is over several members, or over none. */
export function joinGraphOf(join: JoinPlan, fields: readonly Field[]): JoinGraph | undefined {
  const builder = new GraphBuilder();
  const columns = builder.add(join, fields);
  if (builder.keyPairs.flat().some((key) => builder.membersOf(key).length !== 1)) return undefined;
  const isLast = (each: Expression): boolean =>
    canThrow(each) || dependsOnChance(each) || builder.membersOf(each).length < 2;
  return {
    members: builder.members,
    classes: classesOf(builder.keyPairs).map((keys) => keys.map((key) => ({ key, member: builder.membersOf(key)[0] }))),
    conditions: builder.conditions
      .filter((each) => !isLast(each))
      .map((expression) => ({ expression, members: builder.membersOf(expression) })),
    lastConditions: builder.conditions.filter(isLast),
    outputs: [...columns].map(([name, expression]) => ({ name, expression })),
    hasProduct: builder.hasProduct,
  };
}
