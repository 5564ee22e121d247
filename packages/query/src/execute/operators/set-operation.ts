// INTERSECT and EXCEPT. Of the rows with one value the right side's come first, and are counted. Each then
// cancels or admits one left row.
import { type Column, KeyTable, maskToRows, NOT_FOUND, takeRows, truthMask } from '@mt/columns';
import { type Arena, HeapBuffer } from '@mt/kernels';
import type { SetOperationStep } from '../../physical/steps.js';
import type { Frame, Operator } from '../frame.js';
import type { LaneSupervisor } from '../lane-supervisor.js';

class RightRows {
  readonly #table: KeyTable;
  readonly #counts: HeapBuffer;

  constructor({ keys }: SetOperationStep, arena: Arena) {
    this.#table = new KeyTable(
      keys.map(({ type }) => type),
      arena,
    );
    this.#counts = new HeapBuffer(arena);
  }

  add(columns: readonly Column[], rowCount: number, scratch: Arena): void {
    const groups = this.#table.insert(columns, rowCount, scratch);
    this.#counts.padTo(this.#table.size * 8);
    const counts = this.#counts.view(Float64Array);
    for (let row = 0; row < rowCount; row++) counts[groups[row]]++;
  }

  /** Those of the left `rows` to keep, which overwrite them. `columns` have only those rows. */
  kept(
    columns: readonly Column[],
    rows: Uint32Array,
    { keepsMatched, matchesOnce }: SetOperationStep,
    scratch: Arena,
  ): Uint32Array {
    const groups = this.#table.find(columns, rows.length, scratch);
    const counts = this.#counts.view(Float64Array);
    let keptCount = 0;
    for (let place = 0; place < rows.length; place++) {
      const isMatched = groups[place] !== NOT_FOUND && (!matchesOnce || counts[groups[place]]-- > 0);
      if (isMatched === keepsMatched) rows[keptCount++] = rows[place];
    }
    return rows.subarray(0, keptCount);
  }
}

export function setOperationOperator(step: SetOperationStep, supervisor: LaneSupervisor, lifetime: Arena): Operator {
  const arena = lifetime.child();
  const inSlices = supervisor.slicer();
  const load = (frame: Frame): Promise<Column[]> => frame.columns([step.isLeft, ...step.keys].map(({ name }) => name));
  let right: RightRows | undefined;
  let endsKeys = false;
  function kept(frame: Frame, [sides, ...keys]: readonly Column[]): Frame {
    const { rowCount, arena: scratch } = frame;
    const isLeft = truthMask(sides, step.isLeft.type, scratch);
    const rightRows = maskToRows(isLeft, scratch, true);
    const leftRows = maskToRows(isLeft, scratch);
    const at = (rows: Uint32Array): Column[] =>
      rows.length === rowCount ? keys : keys.map((column) => takeRows(column, rows, scratch));
    right ??= new RightRows(step, arena);
    if (rightRows.length > 0) right.add(at(rightRows), rightRows.length, scratch);
    return frame.select(leftRows.length > 0 ? right.kept(at(leftRows), leftRows, step, scratch) : leftRows);
  }
  return {
    startUnit({ role }) {
      endsKeys = step.isPartitioned && role === undefined;
    },
    async push(frame, next) {
      const wantsMore = await inSlices(frame, load, (slice, columns) => {
        const rows = supervisor.run(() => kept(slice, columns));
        return rows.rowCount === 0 || next(rows);
      });
      if (endsKeys) {
        arena.release();
        right = undefined;
      }
      return wantsMore;
    },
  };
}
