import { sequence } from '@mt/columns';
import type { SkipStep } from '../../physical/physical-plan.js';
import type { Operator } from '../frame.js';

/** Passes over a lane's first rows. Nothing asks for their columns, so those are never read. */
export function skipOperator({ rowCount }: SkipStep): Operator {
  let left = rowCount;
  return {
    async push(frame, next) {
      if (left === 0) return next(frame);
      const skipped = Math.min(left, frame.rowCount);
      left -= skipped;
      return skipped === frame.rowCount || next(frame.select(sequence(frame.rowCount - skipped, frame.arena, skipped)));
    },
  };
}
