import { constantColumn, fixedColumn, type StringColumn, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { Implementation, Input } from '../define/definition.js';
import { fill } from '../vectors/numbers.js';
import { EQUAL, emptiness, mirrored, NOT_EQUAL } from '../vectors/outcomes.js';
import { addressesOf, stringOperand, stringsOf, totalBytes, trimBytes } from '../vectors/strings.js';

function withoutPadding(column: Input, arena: Arena): Input {
  const trim = (flat: Input): StringColumn => trimBytes(flat, [0], 'end', arena);
  return column.kind === 'constant' ? constantColumn(trim(column.value as Input), column.length) : trim(column);
}

function compare(outcomes: number, left: Input, right: Input, arena: Arena): Input {
  if (left.kind === 'constant') return compare(mirrored(outcomes), right, left, arena);
  if (left.kind === 'string' && totalBytes(right) === 0 && (outcomes === EQUAL || outcomes === NOT_EQUAL)) {
    return fixedColumn(emptiness(left.offsets, outcomes === EQUAL, arena));
  }
  const operands = [...addressesOf(stringsOf(left, arena)), ...stringOperand(right, arena)] as const;
  return fill(types.UInt8, left.length, arena, (target) =>
    kernels.compareStrings(outcomes, ...operands, left.length, target),
  );
}

/** Beside a FixedString, zero bytes at the end of either side do not count. */
export function bindStringComparison(call: Call, outcomes: number): Implementation {
  const [leftType, rightType] = call.types;
  const prepare = leftType.name === rightType.name ? (column: Input) => column : withoutPadding;
  return {
    type: types.UInt8,
    run: ([left, right], _, arena) => compare(outcomes, prepare(left, arena), prepare(right, arena), arena),
  };
}
