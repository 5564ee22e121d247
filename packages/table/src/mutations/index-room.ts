import { memoryLimitError } from '@mt/bytes';
import { mayHaveSkipIndex } from '@mt/part/internal';
import type { TablePart } from '../parts/table-part.js';
import type { TableSchema } from '../schema.js';
import { indexBuildBytes } from '../write/index-memory.js';
import type { MutationStep } from './mutation.js';

/** Refuses steps that would give some part indexes that cannot be built within the limit. */
export async function requireRoomToMaterialize(
  schema: TableSchema,
  steps: readonly MutationStep[],
  parts: readonly TablePart[],
  limitBytes: number,
): Promise<void> {
  for (const part of parts) {
    const names = steps.flatMap((step) =>
      step.kind === 'materialize' &&
      step.element === 'index' &&
      [undefined, part.name.partitionId].includes(step.partitionId)
        ? step.name
        : [],
    );
    const asked = schema.skipIndexes?.filter(({ name }) => names.includes(name)) ?? [];
    if (asked.length === 0) continue;
    const stored = await part.metadata();
    const skipIndexes = asked.filter(({ name }) => mayHaveSkipIndex(stored, name) !== true);
    const sizeBytes = indexBuildBytes({ ...schema, skipIndexes }, stored.rowCount);
    if (sizeBytes > limitBytes)
      throw memoryLimitError(`Building the indexes of the part ${part.address.folderName}`, sizeBytes, limitBytes);
  }
}
