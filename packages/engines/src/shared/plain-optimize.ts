import { notSupported } from '@mt/bytes';
import type { Optimize } from '@mt/sql';

/** Refuses the clauses of OPTIMIZE that only a table with parts can follow. */
export function requirePlainOptimize({ partition, final, deduplicate, cleanup }: Optimize): void {
  if (partition || final || deduplicate || cleanup)
    throw notSupported(
      'OPTIMIZE with PARTITION, FINAL, DEDUPLICATE or CLEANUP on a table outside the MergeTree family',
    );
}
