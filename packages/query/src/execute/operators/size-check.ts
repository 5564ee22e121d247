import type { SizeCheckStep } from '../../physical/steps.js';
import { checkSize } from '../../size-limits.js';
import type { Operator } from '../frame.js';

export function sizeCheckOperator({ limit, rowBytes, counter }: SizeCheckStep): Operator {
  return {
    async push(frame, next) {
      const rowCount = Number(Atomics.add(counter, 0, BigInt(frame.rowCount))) + frame.rowCount;
      checkSize(limit, rowCount, rowCount * rowBytes);
      return next(frame);
    },
  };
}
