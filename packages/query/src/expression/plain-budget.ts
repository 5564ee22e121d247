import { memoryLimitError } from '@mt/bytes';
import type { Budget } from '@mt/bytes/internal';
import type { FunctionContext } from '@mt/functions';

/** A block's working memory is bounded without `max_memory_usage`, so a small limit need not leave room for it. */
export const UNCOUNTED_BYTES: number = 2 ** 24;

/** For an expression outside any running query, such as a DEFAULT or a constant. */
export function plainBudget({ settings }: FunctionContext): Budget {
  const limitBytes = Number(settings?.max_memory_usage) || Infinity;
  return {
    admit(sizeBytes) {
      if (sizeBytes - UNCOUNTED_BYTES > limitBytes) throw memoryLimitError('An expression', sizeBytes, limitBytes);
    },
    poll() {},
  };
}
