// Runs a one-value function of the kernels over a block.
import { assert, spend } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { heapView, kernels, type ScalarCall, writingTo } from '@mt/kernels/internal';
import { arrayColumn, type FlatColumn, fixedColumn, type StringColumn, stringColumn } from '../column.js';
import { allocateFixed } from '../rows/allocate.js';
import type { DataType, Element, FixedType } from '../types/data-type.js';
import { ARRAY_CLASSES, arrayClassFor, type UnsignedElement } from '../types/elements.js';
import { type Operand, operandOf } from './operands.js';
import { ResultBuffer } from './result-buffer.js';

const ROW_STEPS = 8;
/** Room for this much text a row, beyond that of the arguments, saves most results from growing. */
const EXTRA_ROW_BYTES = 24;
const EXPECTED_ITEMS = 4;

export interface ScalarResult {
  /** A row that was turned down is zero or empty. */
  readonly column: FlatColumn;
  /** A `RowStatus` for each row, unless all are done. */
  readonly statuses: Uint8Array | undefined;
}

type Loop = (target: number, first: number, second: number) => void;

function numberResult(loop: Loop, element: Element, type: FixedType, rowCount: number, arena: Arena): FlatColumn {
  const given = arena.array(ARRAY_CLASSES[element], rowCount);
  loop(given.byteOffset, 0, 0);
  assert(type.element, 'a number is the result for a type of up to 64 bits');
  const bits = type.element.replace('i', 'u') as UnsignedElement;
  if (bits === element.replace('i', 'u')) return fixedColumn(heapView(arrayClassFor(type), given.byteOffset, rowCount));
  const column = allocateFixed(type, rowCount, arena);
  kernels.convertNumbers[element][bits](given.byteOffset, rowCount, column.data.byteOffset);
  return column;
}

function stringsIn(offsets: Uint32Array, text: ResultBuffer): StringColumn {
  return stringColumn(offsets, heapView(Uint8Array, text.address, offsets[offsets.length - 1]));
}

function textResult(loop: Loop, isArray: boolean, expectedBytes: number, rowCount: number, arena: Arena): FlatColumn {
  const offsets = arena.array(Uint32Array, rowCount + 1);
  const text = new ResultBuffer(expectedBytes, arena);
  if (!isArray) {
    writingTo([text], () => loop(offsets.byteOffset, text.address, 0));
    return stringsIn(offsets, text);
  }
  const items = new ResultBuffer((rowCount * EXPECTED_ITEMS + 1) * 4, arena);
  writingTo([text, items], () => loop(offsets.byteOffset, text.address, items.address));
  return arrayColumn(offsets, stringsIn(heapView(Uint32Array, items.address, offsets[rowCount] + 1), text));
}

function textBytesOf(operands: readonly Operand[], constantCopies: number): number {
  return operands.reduce(
    (total, { textBytes = 0, isConstant }) => total + textBytes * (isConstant ? constantCopies : 1),
    0,
  );
}

/** `type` is the result's, and is not Nullable. Nor are the arguments. `moreBytes` is text that it is known to add to theirs. */
export function runScalar(
  call: ScalarCall,
  type: DataType,
  rowCount: number,
  arena: Arena,
  moreBytes = 0,
): ScalarResult {
  const operands = call.parameters.map((parameter, index) => operandOf(call.args[index], parameter, arena));
  spend(rowCount * ROW_STEPS + textBytesOf(operands, rowCount));
  const statuses = arena.zeros(Uint8Array, rowCount);
  let turnedDown = 0;
  const loop: Loop = (...result) => {
    const words = operands.flatMap((operand) => operand.words);
    turnedDown = call.loop(rowCount, statuses.byteOffset, ...result, ...words) as number;
  };
  let column: FlatColumn;
  if (call.result === 'Result') {
    column = allocateFixed(type as FixedType, rowCount, arena);
    loop(column.data.byteOffset, column.width, 0);
  } else if (call.result in ARRAY_CLASSES) {
    column = numberResult(loop, call.result as Element, type as FixedType, rowCount, arena);
  } else {
    const expectedBytes = textBytesOf(operands, 1) + rowCount * EXTRA_ROW_BYTES + moreBytes;
    column = textResult(loop, call.result === 'Strings', expectedBytes, rowCount, arena);
  }
  return { column, statuses: turnedDown > 0 ? statuses : undefined };
}
