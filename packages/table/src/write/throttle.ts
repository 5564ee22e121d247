import { MergeTreeError } from '@mt/bytes';
import type { TableContext } from '../context.js';
import { byPartition } from '../parts/by-partition.js';
import { numberSetting } from '../schema.js';

/** Slows an insert down while merges are behind, and refuses it once they are far behind. */
export async function throttleInsert({ schemaVersion, parts: { active }, clock }: TableContext): Promise<void> {
  const { schema, folder } = schemaVersion.store;
  const [delayAt, throwAt, maxInAll] = (
    ['parts_to_delay_insert', 'parts_to_throw_insert', 'max_parts_in_total'] as const
  ).map((name) => numberSetting(schema, name));
  const refusal = (count: string, setting: string): MergeTreeError =>
    new MergeTreeError(
      'TOO_MANY_PARTS',
      `${folder.location} has ${count}, which reaches ${setting}. Insert more rows at a time, or let merges catch up`,
    );
  if (active.length >= maxInAll) throw refusal(`${active.length} parts`, 'max_parts_in_total');
  if (active.length < Math.min(delayAt || Infinity, throwAt)) return;
  const most = [...byPartition(active, (part) => part).values()].reduce(
    (largest, { length }) => Math.max(largest, length),
    0,
  );
  if (most >= throwAt) throw refusal(`${most} parts in one partition`, 'parts_to_throw_insert');
  if (delayAt === 0 || most < delayAt) return;
  await clock.sleep((numberSetting(schema, 'max_delay_to_insert') * 1000 * (most - delayAt + 1)) / (throwAt - delayAt));
}
