// A table whose engine has no files for a backup, such as Set or Join, has its rows there in the Native format.
// ClickHouse keeps only the definition of such a table, and looks for nothing in this folder.

import { bytesFile, claimArray, concatBytes, type ReadableFolder } from '@mt/bytes';
import type { Block } from '@mt/columns';
import { planQuery, runQuery } from '@mt/query';
import { identifier } from '@mt/sql';
import type { Change, TableFile } from '@mt/table';
import { storedFields } from '../columns/columns.js';
import type { StatementContext } from '../context/statement-context.js';
import type { OpenTable } from '../interfaces/table.js';
import { encodeOutput } from '../output/encode.js';
import type { QualifiedName } from '../syntax/names.js';
import { selectAllFrom } from '../syntax/stored-query.js';

export const ROWS_FOLDER = 'mergetree-rows';
const ROWS_FILE = 'rows.native';

export async function rowFiles(name: QualifiedName, table: OpenTable, context: StatementContext): Promise<TableFile[]> {
  const fields = storedFields(table.columns);
  const query = {
    ...selectAllFrom({ kind: 'table', table: name }),
    columns: fields.map((field) => identifier(field.name)),
  };
  const writer = await context.services.formats.forWriting('Native').writer(fields, context);
  const chunks: Uint8Array[] = [];
  for await (const chunk of encodeOutput(writer, {
    fields,
    blocks: runQuery(await planQuery(query, context), context),
  }))
    chunks.push(chunk);
  claimArray(chunks.reduce((total, { length }) => total + length, 0));
  const bytes = concatBytes(chunks);
  return bytes.length > 0 ? [{ path: ROWS_FILE, open: async () => bytesFile(bytes, ROWS_FILE) }] : [];
}

export async function stageRows(
  origin: ReadableFolder,
  table: OpenTable,
  context: StatementContext,
): Promise<Change[]> {
  const file = await origin.open(ROWS_FILE);
  const options = { fields: storedFields(table.columns), timeZone: context.timeZone };
  const blocks: AsyncIterable<Block> = context.services.formats
    .forReading('Native')
    .read({ kind: 'file', file }, options);
  try {
    return [(await table.stageInsert?.(blocks, context)) ?? []].flat();
  } finally {
    file.close();
  }
}
