import { type Column, KeyTable } from '@mt/columns';
import { type Arena, HeapBuffer } from '@mt/kernels';
import type { LimitByStep } from '../../plan/plan.js';
import type { Frame, Operator } from '../frame.js';
import type { LaneSupervisor } from '../lane-supervisor.js';

export function limitByOperator(
  { keys, offset, limit }: LimitByStep,
  supervisor: LaneSupervisor,
  lifetime: Arena,
): Operator {
  const table = new KeyTable(
    keys.map(({ type }) => type),
    lifetime,
  );
  const counts = new HeapBuffer(lifetime);
  function keptRows({ rowCount, arena }: Frame, columns: readonly Column[]): Uint32Array {
    if (offset === 0 && limit === 1) return table.insertDistinct(columns, rowCount, arena);
    const groups = table.insert(columns, rowCount, arena);
    counts.padTo(table.size * 8);
    const seen = counts.view(Float64Array);
    const rows = arena.array(Uint32Array, rowCount);
    let keptCount = 0;
    for (let row = 0; row < rowCount; row++) {
      const place = seen[groups[row]]++;
      if (place >= offset && place < offset + limit) rows[keptCount++] = row;
    }
    return rows.subarray(0, keptCount);
  }
  const inSlices = supervisor.slicer();
  const keysOf = (frame: Frame): Promise<Column[]> => frame.columns(keys.map(({ name }) => name));
  return {
    push: (frame, next) =>
      inSlices(frame, keysOf, (slice, columns) => {
        const rows = supervisor.run(() => keptRows(slice, columns));
        return rows.length === 0 || next(slice.select(rows));
      }),
  };
}
