// Plans name their columns for their own use. EXPLAIN shows each as what it stands for.
import type { Expression, Named } from '../expression/expression.js';
import type { Aggregation, SortKey, WindowPlan } from '../plan/plan.js';

/** How to show each column that is not a table's own. */
export type Names = ReadonlyMap<string, string>;

const MAX_SHOWN_CHARACTERS = 200;

export const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** A key without the types of its constants, and without the marks of generated names. */
export function tidy(key: string): string {
  return key.replace(/::(CHECKED )?\w+(\((?:[^()]|\([^()]*\))*\))?|\\+0(group )?|\0(group )?|`/g, '');
}

export function shownName(name: string, names: Names): string {
  return names.get(name) ?? tidy(name);
}

export function shown(expression: Expression, names: Names): string {
  const list = (args: readonly Expression[]): string => args.map((each) => shown(each, names)).join(', ');
  const text = ((): string => {
    if (expression.kind === 'input') return shownName(expression.name, names);
    if (expression.kind === 'conversion') return list(expression.args);
    if (expression.kind === 'membership')
      return `${list(expression.args)} ${expression.negated ? 'NOT IN' : 'IN'} (${expression.members.length} values)`;
    if (expression.kind === 'subquery' && expression.subquery.use === 'in')
      return `${list(expression.args)} ${expression.negated ? 'NOT IN' : 'IN'} subquery${expression.subquery.id}`;
    const isPlain =
      expression.kind === 'aggregate'
        ? expression.parameters.length === 0
        : expression.kind === 'call' && !expression.lambda;
    return isPlain && 'name' in expression && 'args' in expression
      ? `${expression.name}(${list(expression.args)})`
      : tidy(expression.key);
  })();
  return text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)}…` : text;
}

export function withOutputs(names: Names, outputs: readonly Named[]): Names {
  return new Map([...names, ...outputs.map(({ name, expression }) => [name, shown(expression, names)] as const)]);
}

export function withAggregation(names: Names, { keys, aggregates }: Aggregation): Names {
  return withOutputs(names, [...keys, ...aggregates.map(({ name, call }) => ({ name, expression: call }))]);
}

export function withWindowCalls(names: Names, { calls }: Pick<WindowPlan, 'calls'>): Names {
  const shownCalls = calls.map(
    ({ name, functionName, args }) => [name, `${functionName}(${listed(args, names)}) OVER (…)`] as const,
  );
  return new Map([...names, ...shownCalls]);
}

export const listed = (items: readonly { readonly name: string }[], names: Names): string =>
  items.map(({ name }) => shownName(name, names)).join(', ');

export const ordering = (keys: readonly SortKey[], names: Names): string =>
  keys.map(({ name, descending }) => shownName(name, names) + (descending ? ' DESC' : '')).join(', ');
