import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  concatColumns,
  type DataType,
  dictionaryColumn,
  type FixedColumn,
  fixedColumn,
  flatten,
  isInteger,
  isStringLike,
  repeatValue,
  type TupleColumn,
  takeRows,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { Implementation, Input } from '../define/definition.js';
import type { ScalarFunction } from '../scalar-function.js';
import { numberOperand, type Operand } from '../vectors/numbers.js';
import { selectRows } from '../vectors/select.js';
import { bindMarking } from './search.js';
import { arraysOf, itemTypeOf, positionsOfMarked } from './shape.js';

/** The item at each Int64 position, or the type's default where there is none. */
function itemsAt(arrays: Input, positions: Operand, type: DataType, arena: Arena): Column {
  const rowCount = arrays.length;
  const { offsets, items } = (arrays.kind === 'constant' ? arrays.value : arrays) as ArrayColumn;
  const rows = arena.array(Uint32Array, rowCount);
  const missing = arena.array(Uint8Array, rowCount);
  const step = Number(arrays.kind !== 'constant');
  const missingCount = kernels.itemsAtPositions(
    arena.address(offsets),
    step,
    ...positions,
    rowCount,
    rows.byteOffset,
    missing.byteOffset,
  );
  if (missingCount === rowCount) return repeatValue(type, rowCount);
  const found = takeRows(items, rows, arena);
  if (missingCount === 0) return found;
  if (found.kind !== 'dictionary' || found.keys.length > rowCount)
    return selectRows(missing, repeatValue(type, rowCount), flatten(found, arena), arena);
  const defaultKey = repeatValue(types.UInt32, rowCount, found.keys.length);
  const { data } = selectRows(missing, defaultKey, fixedColumn(found.indexes), arena) as FixedColumn<Uint32Array>;
  return dictionaryColumn(concatColumns([found.keys, repeatValue(type, 1)], arena), data);
}

/** The first or last marked item of each array, or the type's default. */
export function markedItems(
  arrays: ArrayColumn,
  mask: Uint8Array,
  wantsLast: boolean,
  type: DataType,
  arena: Arena,
): Column {
  const positions = fixedColumn(positionsOfMarked(arrays.offsets, mask, wantsLast, arena));
  return itemsAt(arrays, numberOperand(positions, types.UInt32, types.Int64, arena), type, arena);
}

function bindElement(call: Call): Implementation {
  const [container] = call.types;
  if (container.kind === 'Map') {
    if (
      isStringLike(container.key) !== isStringLike(call.types[1]) &&
      container.key.kind !== 'Enum' &&
      container.key.kind !== 'Nothing'
    )
      throw call.illegalTypes();
    const mark = bindMarking(call, container.key);
    return {
      type: container.value,
      run([column, key], _, arena) {
        const { offsets, items } = arraysOf(column, arena);
        const [keys, values] = (flatten(items, arena) as TupleColumn).elements;
        return markedItems(
          arrayColumn(offsets, values),
          mark(arrayColumn(offsets, keys), key, arena),
          false,
          container.value,
          arena,
        );
      },
    };
  }
  const type = itemTypeOf(call, 0);
  const indexType = call.expect(1, (given) => isInteger(given) && given.width <= 8, 'an integer');
  return {
    type,
    run: ([arrays, positions], _, arena) =>
      itemsAt(arrays, numberOperand(positions, indexType, types.Int64, arena), type, arena),
  };
}

export const arrayElement: ScalarFunction = defineFunction({
  name: 'arrayElement',
  description: 'a[i], counting from 1, or if negative from the end; or m[key]. What is missing gives the default.',
  arity: 2,
  bind: bindElement,
});
