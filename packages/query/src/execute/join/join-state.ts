import type { ScanNode } from '../../physical/physical-plan.js';
import type { ScanFilter } from './runtime-filter.js';

/** What the joins of a running query tell each other and their scans. */
export class JoinState {
  readonly scanFilters: Map<ScanNode, readonly ScanFilter[]> = new Map();
  /** About what the tables that were copied to the lanes take, all together. */
  tableBytes = 0;
}
