import { type Column, KeyTable } from '@mt/columns';
import { type Arena, HeapBuffer } from '@mt/kernels';
import type { ScopedLimitByStep } from '../../physical/steps.js';
import type { Frame, Operator } from '../frame.js';
import type { LaneSupervisor } from '../lane-supervisor.js';
import { Payoff } from './payoff.js';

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
}

export function limitByOperator(step: ScopedLimitByStep, supervisor: LaneSupervisor, lifetime: Arena): Operator {
  const arena = lifetime.child();
  const inSlices = supervisor.slicer();
  const keysOf = (frame: Frame): Promise<Column[]> => frame.columns(step.keys.map(({ name }) => name));
  const payoff = step.scope === 'partial' ? new Payoff() : undefined;
  let counts: KeyCounts | undefined;
  let endsKeys = false;
  function forget(): void {
    arena.release();
    counts = undefined;
  }
  return {
    startUnit({ role }) {
      endsKeys = step.scope === 'unit' && role === undefined;
    },
    async push(frame, next) {
      if (payoff?.skips(frame.rowCount)) return next(frame);
      const wantsMore = await inSlices(frame, keysOf, (slice, columns) => {
        const rows = supervisor.run(() => {
          counts ??= new KeyCounts(step, arena);
          return counts.add(slice, columns);
        });
        payoff?.note(slice.rowCount, rows.length);
        if (payoff && arena.sizeBytes > supervisor.blockBytes) forget();
        return rows.length === 0 || next(slice.select(rows));
      });
      if (endsKeys) forget();
      return wantsMore;
    },
  };
}
