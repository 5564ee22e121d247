import type { TablePart } from './table-part.js';

/** Groups things by the partition of their parts, keeping their order. */
export function byPartition<Item>(items: readonly Item[], partOf: (item: Item) => TablePart): Map<string, Item[]> {
  const partitions = new Map<string, Item[]>();
  for (const item of items) {
    const { partitionId } = partOf(item).name;
    const siblings = partitions.get(partitionId) ?? [];
    partitions.set(partitionId, siblings);
    siblings.push(item);
  }
  return partitions;
}
