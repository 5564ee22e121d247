import { withArena } from '@mt/kernels';
import type { TablePart } from '../parts/table-part.js';
import { BATCH_BYTES, batchesOf, blocksOf } from '../scan/batches.js';
import { OpenPart } from '../scan/open-part.js';
import { fieldsFor } from '../scan/virtual-columns.js';
import type { TableStore } from '../store.js';
import { dropRuleOf, dropTime } from './due.js';
import { expiredMask } from './times.js';

const BATCH_ROWS = 65536;

/**
 * Goes by `ttl.txt`. But that does not say which rule it was made by, and the part may come from a table with a shorter
 * one, or the rule may have been lengthened since. So every row's time must bear it out.
 */
export async function hasExpiredWhole(store: TableStore, part: TablePart, now: number): Promise<boolean> {
  const { schema } = store;
  const rule = dropRuleOf(schema);
  if (!rule || part.patchVersion > 0 || dropTime(schema, await part.ttlInfos()) > now) return false;
  const opened = await OpenPart.open(store, part.address, part.metadata());
  try {
    const batches = batchesOf(opened, [opened.whole], { rowCount: BATCH_ROWS, sizeBytes: BATCH_BYTES });
    for await (const block of blocksOf(batches, fieldsFor(schema, rule.time.inputs)))
      if (withArena((arena) => expiredMask(block, rule, now, arena).includes(0))) return false;
    return true;
  } finally {
    await opened.close();
  }
}
