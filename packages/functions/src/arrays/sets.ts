// Arrays as sets and as sequences, and the numbering of equal items.

import { spend } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  columnFromValues,
  columnValues,
  commonType,
  containsKind,
  containsType,
  type DataType,
  findCommonType,
  fixedColumn,
  integerType,
  isInteger,
  isNullable,
  nullableType,
  tupleColumn,
  tupleType,
  types,
  unwrapType,
} from '@mt/columns';
import { bothMasks, invertMask, offsetsOfMarked } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Call } from '../define/call.js';
import { afterCasts, castTo } from '../define/casts.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { markFirstItems, markSharedItems, numberEqualItems } from './equal-items.js';
import { concatArrays } from './picking.js';
import { bindRanked } from './ranked.js';
import { bindOnArrays, bindSequenceTest, type Sequences } from './search.js';
import { arraysOf, isArray, itemTypeOf, keepMarked, requireSameSizes } from './shape.js';

/** The type that holds only what both can. */
function narrowest(left: DataType, right: DataType): DataType {
  if (isNullable(left) || isNullable(right)) {
    const inner = narrowest(unwrapType(left), unwrapType(right));
    return isNullable(left) && isNullable(right) ? nullableType(inner) : inner;
  }
  if (left.kind === 'Nothing' || right.kind === 'Nothing') return types.Nothing;
  if (isArray(left) && isArray(right)) return arrayType(narrowest(left.item, right.item));
  if (left.kind === 'Tuple' && right.kind === 'Tuple' && left.elements.length === right.elements.length)
    return tupleType(left.elements.map((element, index) => narrowest(element, right.elements[index])));
  if (left.kind === 'Integer' && right.kind === 'Integer')
    return integerType(left.signed && right.signed, Math.min(left.width, right.width));
  if (isInteger(left) && right.kind === 'Float') return left;
  return isInteger(right) && left.kind === 'Float' ? right : commonType([left, right]);
}

/** Marks the items that all the other arrays of their row have. */
function markInAll(arrays: ArrayColumn, others: readonly Column[], item: DataType, arena: Arena): Uint8Array {
  return others.reduce<Uint8Array>(
    (mask, other) => bothMasks(mask, markSharedItems(arrays, other, item, arena), arena),
    arena.array(Uint8Array, arrays.items.length).fill(1),
  );
}

function distinctAmong(arrays: ArrayColumn, mask: Uint8Array, item: DataType, arena: Arena): ArrayColumn {
  const kept = keepMarked(arrays, mask, arena);
  return keepMarked(kept, markFirstItems(kept, item, arena), arena);
}

function intersection([first, ...others]: readonly Column[], item: DataType, arena: Arena): ArrayColumn {
  const arrays = arraysOf(first, arena);
  return distinctAmong(arrays, markInAll(arrays, others, item, arena), item, arena);
}

function union(columns: readonly Column[], item: DataType, arena: Arena): ArrayColumn {
  const all = concatArrays(columns, columns[0].length, arena);
  return keepMarked(all, markFirstItems(all, item, arena), arena);
}

function symmetricDifference(columns: readonly Column[], item: DataType, arena: Arena): ArrayColumn {
  const all = union(columns, item, arena);
  return keepMarked(all, invertMask(markInAll(all, columns, item, arena), arena), arena);
}

function except([first, unwanted]: readonly Column[], item: DataType, arena: Arena): ArrayColumn {
  const arrays = arraysOf(first, arena);
  return keepMarked(arrays, invertMask(markSharedItems(arrays, unwanted, item, arena), arena), arena);
}

/** What all the arrays have fits the narrowest of their types. */
function intersecting(call: Call, type: DataType): Implementation {
  const common = commonType(call.types);
  // No cast leads to Nothing, and an array with that in its type has no such values.
  const narrow = containsKind(type, 'Nothing')
    ? (column: Column) => columnFromValues(type, columnValues(column, common))
    : castTo(call, common, type);
  return bindOnArrays(call, type, (columns, item, arena) => narrow(intersection(columns, item, arena), arena));
}

function bindIntersection(call: Call): Implementation {
  call.expectAll(isArray, 'an array');
  const type = call.types.reduce(narrowest);
  if (!findCommonType(call.types) && containsType(type, isInteger))
    return afterCasts(
      call,
      call.types.map(() => arrayType(nullableType(types.Int256))),
      (cast) => intersecting(cast, type),
    );
  return intersecting(call, type);
}

function bindJaccardIndex(call: Call): Implementation {
  return bindOnArrays(call, types.Float64, ([first, second], item, arena) => {
    const left = arraysOf(first, arena);
    const right = arraysOf(second, arena).offsets;
    const marks = bothMasks(markSharedItems(left, second, item, arena), markFirstItems(left, item, arena), arena);
    const shared = offsetsOfMarked(left.offsets, marks, arena);
    const indexes = arena.array(Float64Array, left.length);
    for (let row = 0; row < indexes.length; row++) {
      const total = left.offsets[row + 1] - left.offsets[row] + right[row + 1] - right[row];
      const sharedCount = shared[row + 1] - shared[row];
      indexes[row] = sharedCount / (total - sharedCount);
    }
    return fixedColumn(indexes);
  });
}

function hasRun(sequences: Sequences, row: number): boolean {
  const { leftOffsets, rightOffsets } = sequences;
  const lastStart = leftOffsets[row + 1] - (rightOffsets[row + 1] - rightOffsets[row]);
  for (let start = leftOffsets[row]; start <= lastStart; start++) if (sequences.matchesAt(row, start)) return true;
  return false;
}

function editDistance({ leftOffsets, leftValues, rightOffsets, rightValues, costs }: Sequences, row: number): number {
  const start = rightOffsets[row];
  const length = rightOffsets[row + 1] - start;
  for (let place = 0; place <= length; place++) costs[place] = place;
  for (let item = leftOffsets[row]; item < leftOffsets[row + 1]; item++) {
    spend(length);
    let diagonal = costs[0]++;
    for (let place = 0; place < length; place++) {
      const changed = diagonal + Number(leftValues[item] !== rightValues[start + place]);
      diagonal = costs[place + 1];
      costs[place + 1] = Math.min(costs[place] + 1, diagonal + 1, changed);
    }
  }
  return costs[length];
}

function bindEnumeration(call: Call, isDense: boolean): Implementation {
  const itemTypes = call.types.map((_, index) => itemTypeOf(call, index));
  const type = itemTypes.length > 1 ? tupleType(itemTypes) : itemTypes[0];
  return {
    type: arrayType(types.UInt32),
    canThrow: itemTypes.length > 1,
    run(columns, _, arena) {
      const arrays = columns.map((column) => arraysOf(column, arena));
      requireSameSizes(call, arrays);
      const [{ offsets }] = arrays;
      const zipped =
        arrays.length > 1 ? arrayColumn(offsets, tupleColumn(arrays.map(({ items }) => items))) : arrays[0];
      return arrayColumn(offsets, fixedColumn(numberEqualItems(zipped, type, isDense, arena)));
    },
  };
}

function enumerators(kind: 'Uniq' | 'Dense', description: string): FunctionDefinition[] {
  const isDense = kind === 'Dense';
  return [
    { name: `arrayEnumerate${kind}`, description, arity: [1, MANY], bind: (call) => bindEnumeration(call, isDense) },
    {
      name: `arrayEnumerate${kind}Ranked`,
      description: `arrayEnumerate${kind}, to a depth of nested arrays.`,
      arity: [1, MANY],
      bind: (call) => bindRanked(call, isDense),
    },
  ];
}

function ofSets(
  name: string,
  description: string,
  arity: FunctionDefinition['arity'],
  compute: (columns: readonly Column[], item: DataType, arena: Arena) => Column,
): FunctionDefinition {
  return { name, description, arity, bind: (call) => bindOnArrays(call, undefined, compute) };
}

export const arraySets = (): FunctionDefinition[] => [
  {
    name: 'arrayIntersect',
    description: 'The different items that are in all the arrays.',
    arity: [1, MANY],
    bind: bindIntersection,
  },
  ofSets('arrayUnion', 'The different items that are in any of the arrays.', [1, MANY], union),
  ofSets(
    'arraySymmetricDifference',
    'The different items that are not in all the arrays.',
    [1, MANY],
    symmetricDifference,
  ),
  ofSets('arrayExcept', 'The items of the first array that the second lacks.', 2, except),
  {
    name: 'arrayJaccardIndex',
    description: 'The share of items that are in both arrays.',
    arity: 2,
    bind: bindJaccardIndex,
  },
  {
    name: 'hasSubstr',
    description: 'Whether the second array is a run of items in the first.',
    arity: 2,
    bind: (call) => bindSequenceTest(call, types.UInt8, hasRun),
  },
  {
    name: 'arrayLevenshteinDistance',
    description: 'The fewest edits between two arrays.',
    arity: 2,
    bind: (call) => bindSequenceTest(call, types.UInt32, editDistance),
  },
  ...enumerators('Uniq', 'For each item, how often it has occurred so far.'),
  ...enumerators('Dense', 'For each item, its place among the different items.'),
];
