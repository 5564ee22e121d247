// Follows a join's key down the other side, to the scans that may drop a row as soon as its key is known to have no match.
import { containsType, type Field, isFloatingPoint } from '@mt/columns';
import { type Expression, input, type Named } from '../expression/expression.js';
import { canThrow, dependsOnChance, inputNames, inputsOf, substitute } from '../expression/walk.js';
import { through } from '../plan/push-hints.js';
import { marksBuildRows } from './hash-join.js';
import type { JoinNode, PhysicalPlan, ScanNode, StepNode } from './physical-plan.js';

export interface RuntimeFilter {
  /** The place of the key among the join's. */
  readonly keyIndex: number;
  readonly scan: ScanNode;
  /** The key, in terms of the scan's columns. */
  readonly expression: Expression;
}

type Target = Omit<RuntimeFilter, 'keyIndex'>;

const isAmong = (fields: readonly { readonly name: string }[], name: string): boolean =>
  fields.some((field) => field.name === name);

const usesOnly = (key: Expression, fields: readonly { readonly name: string }[]): boolean =>
  inputNames([key]).every((name) => isAmong(fields, name));

const usesNone = (key: Expression, fields: readonly { readonly name: string }[]): boolean =>
  !inputNames([key]).some((name) => isAmong(fields, name));

/** Partitions are found by sorting, to which 0 and -0 are one value, where a join takes them for two. */
const picksPartitions = (key: Expression, partitionKeys: readonly Field[]): boolean =>
  usesOnly(key, partitionKeys) && !inputsOf([key]).some(({ type }) => containsType(type, isFloatingPoint));

/** A function that looks at other rows would see fewer of them. */
const anyByChance = (outputs: readonly Named[]): boolean =>
  outputs.some(({ expression }) => dependsOnChance(expression));

function belowStep({ step, input: below }: StepNode, key: Expression): Target[] {
  if (step.kind === 'compute')
    return anyByChance(step.outputs) ? [] : targetsOf(below, through(step.outputs, [key])[0]);
  const passes =
    (step.kind === 'filter' && !step.conditions.some(dependsOnChance)) ||
    (step.kind === 'arrayJoin' && usesNone(key, step.arrays)) ||
    (step.kind === 'sort' && !step.wanted) ||
    ((step.kind === 'window' || step.kind === 'partitionTotals') && picksPartitions(key, step.partitionKeys)) ||
    (step.kind === 'bestOfGroups' && picksPartitions(key, step.groupKeys)) ||
    ((step.kind === 'limitBy' || step.kind === 'setOperation') && usesOnly(key, step.keys));
  return passes ? targetsOf(below, key) : [];
}

/** Dropping rows of a side changes no others, unless they are all that keeps a row of the other side from going out alone. */
function belowJoin({ join, input: probe, build }: JoinNode, key: Expression): Target[] {
  const { probeKeys, buildKeys, carriedFields, pairs, keepsUnmatchedProbe } = join;
  if (usesOnly(key, carriedFields)) return pairs === 'first' || keepsUnmatchedProbe ? [] : targetsOf(build, key);
  if (!usesNone(key, carriedFields) || marksBuildRows(join)) return [];
  // Build rows with such a key could match only probe rows that are dropped.
  const equals = new Map(probeKeys.map(({ name }, place) => [name, input(buildKeys[place])]));
  return [...(usesOnly(key, probeKeys) ? targetsOf(build, substitute(key, equals)) : []), ...targetsOf(probe, key)];
}

function targetsOf(node: PhysicalPlan, key: Expression): Target[] {
  switch (node.kind) {
    case 'scan':
      // It would be computed for rows that a filter or a join on the way would have kept from it.
      return canThrow(key) || inputNames([key]).length === 0 ? [] : [{ scan: node, expression: key }];
    case 'step':
      return belowStep(node, key);
    case 'join':
      return belowJoin(node, key);
    case 'aggregate': {
      const { keys } = node.aggregation;
      return usesOnly(key, keys) && !anyByChance(keys) ? targetsOf(node.input, through(keys, [key])[0]) : [];
    }
    case 'orderedLimitBy':
      return usesOnly(key, node.step.keys) ? targetsOf(node.input, key) : [];
    case 'union':
      return node.inputs.flatMap((each) => targetsOf(each, key));
    case 'gather':
    case 'sort':
      return targetsOf(node.input, key);
    case 'exchange':
      return node.scheme.kind === 'range' && node.scheme.wanted ? [] : targetsOf(node.input, key);
    default:
      return [];
  }
}

/** The scans below `side` that can be filtered by the values which the other side has for these keys. */
export function runtimeFiltersFor(side: PhysicalPlan, keys: readonly Field[]): RuntimeFilter[] {
  return keys.flatMap((key, keyIndex) => targetsOf(side, input(key)).map((target) => ({ ...target, keyIndex })));
}
