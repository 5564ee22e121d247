import { maxOf, minOf } from '@mt/bytes';
import { fixedColumn, type RowBatch, takeRows, types } from '@mt/columns';
import type { Condition } from '@mt/index';
import { kernels } from '@mt/kernels/internal';
import type { Relation, SplitReader } from '../relation.js';
import { taskRecipe } from '../task-recipe.js';

// ClickHouse's block size, which shows wherever a function works block by block.
const BATCH_ROWS = 65409;
const SPLIT_ROWS = BATCH_ROWS * 4;

interface NumberRun {
  readonly first: bigint;
  readonly step: bigint;
  readonly rowCount: number;
}

function* cut({ first, step, rowCount }: NumberRun, maxRows: number): Generator<NumberRun> {
  for (let row = 0; row < rowCount; row += maxRows) {
    yield { first: first + BigInt(row) * step, step, rowCount: Math.min(maxRows, rowCount - row) };
  }
}

function numberBatch({ first, step, rowCount }: NumberRun): RowBatch {
  return {
    rowCount,
    async read(names, arena, rows) {
      const data = arena.array(BigUint64Array, rowCount);
      kernels.fillSequence64(first, step, rowCount, data.byteOffset);
      return names.map(() => (rows ? takeRows(fixedColumn(data), rows, arena) : fixedColumn(data)));
    },
  };
}

export function numbersReader(): SplitReader<NumberRun> {
  return { batches: (split) => [...cut(split, BATCH_ROWS)].map(numberBatch), close() {} };
}

/** A number that no matching row is above, so that a filter on an endless table can end. */
function upperBound(condition: Condition, column: string): number {
  if (condition.kind === 'and') return minOf(condition.operands.map((operand) => upperBound(operand, column)));
  if (condition.kind === 'or') return maxOf(condition.operands.map((operand) => upperBound(operand, column)));
  if (condition.kind === 'constant') return condition.value ? Infinity : -1;
  if (!('term' in condition) || condition.term.name !== column) return Infinity;
  if (condition.kind === 'set')
    return condition.values.reduce<number>((most, value) => Math.max(most, Number(value)), -1);
  return condition.kind === 'range' && condition.high !== undefined ? Number(condition.high) : Infinity;
}

/** `rowCount` numbers, which may be `Infinity`: `first`, `first + step`, and so on. */
export function numbersRelation(first: bigint, rowCount: number, step = 1n, column = 'number'): Relation {
  return {
    columns: [{ name: column, type: types.UInt64 }],
    isGenerated: true,
    isEndless: rowCount === Infinity,
    async scan({ condition }) {
      const bound = upperBound(condition, column);
      const isExact = step > 0n && Math.max(bound, Number(first)) < Number.MAX_SAFE_INTEGER;
      const reachable = isExact ? Math.max(0, Math.floor((bound - Number(first)) / Number(step)) + 1) : Infinity;
      const run = { first, step, rowCount: Math.min(rowCount, reachable) };
      const portableReader = taskRecipe('numbersReader', numbersReader, undefined);
      return {
        splits: cut(run, SPLIT_ROWS),
        rowCount: run.rowCount,
        isOrdered: true,
        openReader: numbersReader,
        portableReader,
        release() {},
      };
    },
  };
}
