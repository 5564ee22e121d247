// In a backup, a Memory table has the files of a StripeLog.

import { concatBytes } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { storedFields, type TableColumn, type TableContext } from '@mt/database';
import type { TableFile } from '@mt/table';
import { formatSizes } from '../log/sizes.js';
import { StripeFormat } from '../log/stripe-format.js';
import { columnsFile, heldFile, textFile } from '../shared/backup-files.js';

export async function memoryFiles(
  { columns, blocks }: { columns: readonly TableColumn[]; blocks: readonly Block[] },
  context: TableContext,
): Promise<TableFile[]> {
  if (blocks.length === 0) return [];
  const format = new StripeFormat(columns, context);
  const pieces = new Map(format.fileNames.map((name) => [name, [] as Uint8Array[]]));
  const sizes = new Map<string, number>();
  function write(name: string, bytes: Uint8Array): void {
    pieces.get(name)?.push(bytes.slice());
    sizes.set(name, (sizes.get(name) ?? 0) + bytes.length);
  }
  const finish = await format.write(blocks, { sizes, write, relieve: async () => context.checkCancelled() });
  await finish(new Map());
  return [
    ...[...pieces].map(([name, list]) => heldFile(name, concatBytes(list))),
    textFile('sizes.json', formatSizes(sizes)),
    columnsFile(storedFields(columns)),
  ];
}
