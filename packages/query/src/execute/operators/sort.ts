import { takeNumbers, takeRows } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { SortStep } from '../../physical/steps.js';
import { Frame, type Operator, type UnitPlace } from '../frame.js';
import type { LaneSupervisor } from '../lane-supervisor.js';
import { orderOf } from '../sort.js';
import { HeldRows, pushInBatches } from './held-rows.js';

/** Only the keys are read to find the order. Any column is put in it when it is asked for. */
async function sorted(frame: Frame, { keys }: SortStep, supervisor: LaneSupervisor): Promise<Frame> {
  const { rowCount, arena } = frame;
  const columns = await frame.columns(keys.map(({ name }) => name));
  await supervisor.checkIn();
  const order = orderOf(keys, keys, columns, rowCount, arena);
  await supervisor.checkIn();
  return new Frame(rowCount, arena, async (names, target, rows) => {
    const picked = rows ? takeNumbers(order, rows, target) : order;
    return (await frame.columns(names)).map((column) => takeRows(column, picked, target));
  });
}

export function sortOperator(step: SortStep, supervisor: LaneSupervisor, lifetime: Arena): Operator {
  const { fields, wanted = { start: 0, end: Infinity }, joinsUnits, isOptional, keepsUnits } = step;
  const held = new HeldRows(fields, lifetime);
  const joinedArena = lifetime.child();
  let place: UnitPlace = {};
  return {
    startUnit(given) {
      place = given;
    },
    async push(frame, next) {
      const { role, isAll, firstRow = 0 } = place;
      if (isOptional && !isAll) return next(frame);
      if (joinsUnits && (role === 'continued' || held.rowCount > 0)) await held.add(frame);
      if (joinsUnits && role === 'continued') return true;
      try {
        const all = await sorted(held.rowCount > 0 ? held.take(joinedArena, supervisor) : frame, step, supervisor);
        if (keepsUnits) return await next(all);
        const span = [Math.max(wanted.start - firstRow, 0), Math.min(wanted.end - firstRow, all.rowCount)] as const;
        return await pushInBatches(all, span, supervisor, next);
      } finally {
        joinedArena.release();
      }
    },
  };
}
