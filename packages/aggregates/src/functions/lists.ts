import { MergeTreeError } from '@mt/bytes';
import { type ArrayColumn, arrayColumn, arrayType, type Column, takeRows } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { ValueList } from '../accumulators/lists.js';
import { ValueSet } from '../accumulators/value-set.js';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { listForm } from '../state-forms.js';

function sizeLimit({ name, parameters }: AggregateCall): number {
  if (parameters.length === 0) return Infinity;
  if (parameters.length === 1 && /^[1-9]\d*$/.test(parameters[0])) return Number(parameters[0]);
  throw new MergeTreeError('BAD_ARGUMENTS', `The parameter of ${name} must be one positive integer`);
}

function firstItems(column: Column, limit: number, arena: Arena): Column {
  if (limit === Infinity) return column;
  const { offsets, items, length } = column as ArrayColumn;
  const keptOffsets = arena.zeros(Uint32Array, length + 1);
  const rows = arena.array(Uint32Array, items.length);
  for (let row = 0, next = 0; row < length; row++) {
    for (let item = offsets[row]; item < Math.min(offsets[row + 1], offsets[row] + limit); item++) rows[next++] = item;
    keptOffsets[row + 1] = next;
  }
  return arrayColumn(keptOffsets, takeRows(items, rows.subarray(0, keptOffsets[length]), arena));
}

function bindList(call: AggregateCall, isDistinct: boolean): AggregateFunction {
  const [type] = call.argumentTypes;
  const limit = sizeLimit(call);
  return {
    resultType: arrayType(type),
    partialType: arrayType(type),
    create(arena) {
      const list = isDistinct ? new ValueSet(type, arena) : new ValueList(type, arena);
      return {
        add: (args, grouping) => list.add(args, grouping),
        merge: (partial, grouping) => list.merge(partial, grouping),
        partial: (groupCount, target) => firstItems(list.partial(groupCount, target), limit, target),
      };
    },
    finish: (partial) => partial,
    ...listForm(type, isDistinct),
  };
}

export const lists: readonly AggregateDefinition[] = [
  {
    name: 'groupArray',
    sqlAliases: ['array_agg'],
    description: 'The values as an array; with a parameter, at most that many',
    takesParameters: true,
    dependsOnOrder: true,
    nullableAdds: 'nothing',
    bind: (call) => bindList(call, false),
  },
  {
    name: 'groupUniqArray',
    description: 'The distinct values as an array; with a parameter, at most that many',
    takesParameters: true,
    dependsOnOrder: true,
    nullableAdds: 'nothing',
    bind: (call) => bindList(call, true),
  },
];
