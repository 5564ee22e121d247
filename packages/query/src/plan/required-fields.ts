import type { Field } from '@mt/columns';
import { type Expression, fieldOf, input, type Named } from '../expression/expression.js';
import { inputsOf } from '../expression/walk.js';
import { distinctFields, expressionsFor, fieldsBelow } from '../physical/demand.js';
import { type JoinPlan, mapInputs, neededArrays, type Plan } from './plan.js';

const expressionsOf = (named: readonly Named[]): Expression[] => named.map(({ expression }) => expression);

function joinFields(join: JoinPlan, fields: readonly Field[]): Field[][] {
  const nearest = join.nearest ? [join.nearest.left, join.nearest.right] : [];
  const all = fieldsBelow(fields, [], [...join.leftKeys, ...join.rightKeys, ...join.conditions, ...nearest]);
  const rightNames = new Set(join.rightFields.map(({ name }) => name));
  return [all.filter(({ name }) => !rightNames.has(name)), all.filter(({ name }) => rightNames.has(name))];
}

/** For each input of a node, the columns that it must give if `fields` are asked of the node. */
export function requiredFields(plan: Plan, fields: readonly Field[]): (readonly Field[])[] {
  switch (plan.kind) {
    case 'scan':
    case 'totals':
    case 'defaults':
      return [];
    case 'filter':
      return [fieldsBelow(fields, [], [...plan.conditions, ...(plan.tentative ?? [])])];
    case 'compute':
      return [fieldsBelow(fields, plan.outputs, expressionsFor(plan.outputs, fields))];
    case 'arrayJoin':
      return [fieldsBelow(fields, plan.arrays, expressionsOf(neededArrays(plan, fields)))];
    case 'limitBy':
      return [distinctFields([...fields, ...plan.keys, ...(plan.setOperation ? [plan.setOperation.isLeft] : [])])];
    case 'sort':
      return [distinctFields([...fields, ...plan.keys])];
    case 'limit':
      return [distinctFields([...fields, ...(plan.tieKeys ?? [])])];
    case 'join':
      return joinFields(plan, fields);
    case 'aggregate':
      return [inputsOf([...expressionsOf(plan.keys), ...plan.aggregates.map(({ call }) => call)])];
    case 'regroup':
      return [
        [
          ...plan.input.keys.map(fieldOf),
          ...plan.input.aggregates.map(({ name, call }) => ({ name, type: call.type })),
        ],
      ];
    case 'window':
      return [
        fieldsBelow(
          fields,
          plan.calls,
          [...plan.partitionKeys, ...plan.orderKeys, ...plan.calls.flatMap(({ args }) => args)].map(input),
        ),
      ];
    case 'fill':
      return [
        fieldsBelow(
          [...fields, ...plan.prefix, ...plan.keys, ...plan.interpolations.map(fieldOf)],
          [],
          expressionsOf(plan.interpolations),
        ),
      ];
    case 'union':
      return plan.inputs.map(() => fields);
    case 'shared':
      return [plan.fields ?? fields];
  }
}

/** Like `mapInputs`, and `map` is told which columns each input must give. */
export function mapRequired(
  plan: Plan,
  fields: readonly Field[],
  map: (input: Plan, fields: readonly Field[]) => Plan,
): Plan {
  const required = requiredFields(plan, fields);
  let place = 0;
  return mapInputs(plan, (each) => map(each, required[place++]));
}
