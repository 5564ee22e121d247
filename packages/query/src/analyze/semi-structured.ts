// What analysis knows of Variant, Dynamic and JSON.
import { containsType, isTagged } from '@mt/columns';
import { OWN_PART, SHARED_PART } from '@mt/columns/internal';
import { type Call, call, literal, parseExpression, type Expression as Syntax } from '@mt/sql';
import type { Expression } from '../expression/expression.js';
import type { Scope } from './scope.js';

const PLACED_PATHS = /^JSON(Dynamic|SharedData)(Paths(?:WithTypes)?)$/;

/** Only a table can tell where it keeps a column's values, so such a question of a column is one for its subcolumn. */
function askingTable({ name, args }: Call): Syntax | undefined {
  const [column] = args;
  if (args.length !== 1 || column.kind !== 'identifier') return undefined;
  const partOf = (part: string): Syntax => ({ ...column, alias: undefined, parts: [...column.parts, part] });
  if (name === 'isDynamicElementInSharedData')
    return call('CAST', call('isNotNull', partOf(SHARED_PART)), literal('Bool'));
  const [, place, suffix] = PLACED_PATHS.exec(name) ?? [];
  return place ? call(`JSONAll${suffix}`, partOf(place === 'Dynamic' ? OWN_PART : SHARED_PART)) : undefined;
}

/** The aggregates that list what a column holds are each some others. */
function asOtherAggregates({ name, args }: Call): Syntax | undefined {
  const [value] = args;
  if (args.length !== 1) return undefined;
  if (name === 'distinctJSONPaths') return call('arraySort', call('groupUniqArrayArray', call('JSONAllPaths', value)));
  if (name === 'distinctDynamicTypes')
    return call('arraySort', call('groupUniqArrayIf', call('dynamicType', value), call('isNotNull', value)));
  if (name !== 'distinctJSONPathsAndTypes') return undefined;
  const lists = call('groupUniqArrayMap', call('JSONAllPathsWithTypes', value));
  return call('mapApply', parseExpression('(path, types) -> (path, arraySort(types))'), lists);
}

/** What a call stands for, if it is one of those. */
export function semiStructuredForm(node: Call): Syntax | undefined {
  return askingTable(node) ?? asOtherAggregates(node);
}

/** 1 and 1.0 are different keys, and numbers sort apart by their types, which is seldom what is meant. */
export function checkKeyTypes(
  keys: readonly Expression[],
  clause: 'GROUP BY' | 'ORDER BY',
  node: Parameters<Scope['error']>[2],
  scope: Scope,
): void {
  const setting = clause === 'GROUP BY' ? 'allow_suspicious_types_in_group_by' : 'allow_suspicious_types_in_order_by';
  const key = keys.find(({ type }) => containsType(type, isTagged));
  if (!key || scope.context.settings[setting]) return;
  const advice = `Name one type, as in json.path.:String, or cast to one, or set ${setting} = 1`;
  throw scope.error(
    'ILLEGAL_COLUMN',
    `${clause} a ${key.type.name} keeps values of different types apart. ${advice}`,
    node,
  );
}
