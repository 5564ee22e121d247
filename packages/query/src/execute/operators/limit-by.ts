import { type Column, type Field, KeyTable, NOT_FOUND, repeatValue, types } from '@mt/columns';
import { type Arena, HeapBuffer } from '@mt/kernels';
import type { ScopedLimitByStep } from '../../physical/steps.js';
import { type Frame, type Operator, widenedFrame } from '../frame.js';
import type { LaneSupervisor } from '../lane-supervisor.js';
import { Payoff } from './payoff.js';

/** A step with `maxBytes` adds it. Once it is 0 it stays so, and the step must be applied to those rows again. */
export const IS_DECIDED: Field = { name: '\0is decided', type: types.UInt8 };

/** How many rows each key has had. */
class KeyCounts {
  readonly #step: ScopedLimitByStep;
  readonly #table: KeyTable;
  readonly #counts: HeapBuffer;

  constructor(step: ScopedLimitByStep, arena: Arena) {
    this.#step = step;
    this.#table = new KeyTable(
      step.keys.map(({ type }) => type),
      arena,
    );
    this.#counts = new HeapBuffer(arena);
  }

  /** Counts the rows, and gives those to keep. */
  add({ rowCount, arena }: Frame, columns: readonly Column[]): Uint32Array {
    const { offset, limit } = this.#step;
    if (offset === 0 && limit === 1) return this.#table.insertDistinct(columns, rowCount, arena);
    const groups = this.#table.insert(columns, rowCount, arena);
    this.#counts.padTo(this.#table.size * 8);
    const seen = this.#counts.view(Float64Array);
    const rows = arena.array(Uint32Array, rowCount);
    let keptCount = 0;
    for (let row = 0; row < rowCount; row++) {
      const place = seen[groups[row]]++;
      if (place >= offset && place < offset + limit) rows[keptCount++] = row;
    }
    return rows.subarray(0, keptCount);
  }

  /** The same with no offset, but it takes in no new key, and keeps all the rows that have one. */
  addKnown({ rowCount, arena }: Frame, columns: readonly Column[]): Uint32Array {
    const { limit } = this.#step;
    const groups = this.#table.find(columns, rowCount, arena);
    const seen = this.#counts.view(Float64Array);
    const rows = arena.array(Uint32Array, rowCount);
    let keptCount = 0;
    for (let row = 0; row < rowCount; row++)
      if (groups[row] === NOT_FOUND || (limit > 1 && seen[groups[row]]++ < limit)) rows[keptCount++] = row;
    return rows.subarray(0, keptCount);
  }
}

function marked(frame: Frame, isDecided: boolean): Frame {
  return widenedFrame(frame, frame.arena, (name, _, rows) =>
    name === IS_DECIDED.name
      ? repeatValue(IS_DECIDED.type, rows?.length ?? frame.rowCount, Number(isDecided))
      : undefined,
  );
}

export function limitByOperator(step: ScopedLimitByStep, supervisor: LaneSupervisor, lifetime: Arena): Operator {
  const { scope, maxBytes } = step;
  const arena = lifetime.child();
  const inSlices = supervisor.slicer();
  const keysOf = (frame: Frame): Promise<Column[]> => frame.columns(step.keys.map(({ name }) => name));
  const payoff = scope === 'partial' ? new Payoff() : undefined;
  let counts: KeyCounts | undefined;
  let endsKeys = scope === 'unit';
  function forget(): void {
    arena.release();
    counts = undefined;
  }
  function kept(frame: Frame, columns: readonly Column[]): Frame {
    const isFull = arena.sizeBytes > (maxBytes ?? Infinity);
    counts ??= new KeyCounts(step, arena);
    const rows = isFull ? counts.addKnown(frame, columns) : counts.add(frame, columns);
    payoff?.note(frame.rowCount, rows.length);
    if (payoff && arena.sizeBytes > supervisor.blockBytes) forget();
    return maxBytes === undefined ? frame.select(rows) : marked(frame.select(rows), !isFull);
  }
  return {
    startUnit({ role }) {
      endsKeys = scope === 'unit' && role === undefined;
    },
    async push(frame, next) {
      if (payoff?.skips(frame.rowCount)) return next(frame);
      // Rows that were passed over for an offset could not be counted again.
      if (maxBytes !== undefined && step.offset > 0) return next(marked(frame, false));
      const wantsMore = await inSlices(frame, keysOf, (slice, columns) => {
        const rows = supervisor.run(() => kept(slice, columns));
        return rows.rowCount === 0 || next(rows);
      });
      if (endsKeys) forget();
      return wantsMore;
    },
  };
}
