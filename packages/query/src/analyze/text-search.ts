// Finds the text index that a searched expression is declared with, through aliases, joins, subqueries and views.
import { type Expression, input } from '../expression/expression.js';
import type { TextSearch } from '../expression/text-search.js';
import { inputNames, inputsOf, substitute } from '../expression/walk.js';
import type { Plan } from '../plan/plan.js';
import { bySubcolumnNames } from '../prune/terms.js';
import type { Scope, ScopeTable } from './scope.js';

/** `text` is over the table's stored columns. */
export function textSearchAmong(searches: readonly TextSearch[], text: Expression): TextSearch | undefined {
  const { key } = bySubcolumnNames(text);
  return searches.find(({ expression }) => bySubcolumnNames(expression).key === key);
}

const meaningOf = (search: TextSearch | undefined): string =>
  [search?.tokenizer, search?.preprocessor?.key, search?.postprocessor?.key].join('\0');

/** `text` is over the plan's columns. */
export function textSearchIn(plan: Plan, text: Expression): TextSearch | undefined {
  const uses = (added: readonly { readonly name: string }[]): boolean =>
    inputNames([text]).some((name) => added.some((each) => each.name === name));
  switch (plan.kind) {
    case 'scan':
      return textSearchAmong(plan.relation.textSearches ?? [], text);
    case 'compute':
    case 'aggregate': {
      const outputs = plan.kind === 'compute' ? plan.outputs : plan.keys;
      return textSearchIn(
        plan.input,
        substitute(text, new Map(outputs.map(({ name, expression }) => [name, expression]))),
      );
    }
    case 'arrayJoin':
      return uses(plan.arrays) ? undefined : textSearchIn(plan.input, text);
    case 'join':
      return textSearchIn(uses(plan.rightFields) ? plan.right : plan.input, text);
    case 'union': {
      const [first, ...others] = plan.inputs.map((each) => textSearchIn(each, text));
      return others.every((other) => meaningOf(other) === meaningOf(first)) ? first : undefined;
    }
    case 'totals':
    case 'defaults':
      return undefined;
    default:
      return textSearchIn(plan.input, text);
  }
}

/** The same over the names that the table itself gives its columns, which a join has changed. */
function overOwnNames(text: Expression, table: ScopeTable): Expression | undefined {
  const names = new Map<string, Expression>();
  for (const { name, type, key } of inputsOf([text])) {
    const column = table.columns.find(({ expression }) => expression.key === key);
    if (column) names.set(name, input({ name: column.name, type }));
    else if (!table.subcolumnType?.(name)) return undefined;
  }
  return substitute(text, names);
}

const dimensionsOf = (type: Expression['type']): number => (type.kind === 'Array' ? 1 + dimensionsOf(type.item) : 0);

export function findTextSearch(text: Expression, { tables }: Scope): TextSearch | undefined {
  for (const table of tables) {
    const own = table.textSearchOf && overOwnNames(text, table);
    const search = own && table.textSearchOf?.(own);
    // After ARRAY JOIN, the name of an indexed array stands for one of its items.
    if (search && dimensionsOf(search.expression.type) === dimensionsOf(text.type)) return search;
  }
  return undefined;
}
