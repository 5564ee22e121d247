import type { Cursor } from './cursor.js';

/** It stands in another place in each kind of statement, so the cursor keeps it until the statement is whole. */
export function acceptCluster(cursor: Cursor): void {
  if (cursor.accept('ON CLUSTER')) cursor.cluster = cursor.atName() ? cursor.name() : cursor.string();
}
