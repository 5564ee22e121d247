import { ByteWriter, bytesFile, portable, type ReadableFile, withContext } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { ByteSource, InputBlock, ReadOptions } from '../format.js';
import { inputBlock } from '../input/blocks.js';
import { inOrder } from '../input/in-order.js';
import { matchNames } from '../input/match-names.js';
import { type Settings, settingsOf } from '../settings.js';
import { readFooter } from './footer.js';
import {
  COLUMNS_MODULE,
  type ColumnRequest,
  type ColumnsRequest,
  readColumns,
  readSentColumns,
} from './read-columns.js';

/** A file often has one huge row group, so a task is some of a group's columns, with about this much data. */
const TASK_BYTES = 1024 * 1024;
/** Columns differ greatly in size, and threads would idle behind a large one if few tasks were queued. */
const TASKS_PER_THREAD = 4;

/** The metadata is at the end, so a stream is gathered first. */
async function asFile(source: ByteSource): Promise<ReadableFile> {
  if (source.kind === 'file') return source.file;
  const writer = new ByteWriter();
  for await (const chunk of source.chunks) writer.bytes(chunk);
  return bytesFile(writer.written(), source.name);
}

function intoTasks(columns: readonly ColumnRequest[]): ColumnRequest[][] {
  const tasks: ColumnRequest[][] = [];
  let sizeBytes = TASK_BYTES;
  for (const column of columns) {
    if (sizeBytes >= TASK_BYTES) {
      tasks.push([]);
      sizeBytes = 0;
    }
    tasks[tasks.length - 1].push(column);
    for (const chunk of column.chunks) sizeBytes += chunk.rawBytes;
  }
  return tasks;
}

/** The requests for each row group that has rows. */
async function planRequests(
  file: ReadableFile,
  { fields, timeZone }: ReadOptions,
  settings: Settings,
): Promise<ColumnsRequest[][]> {
  const { columns, rowGroups } = await readFooter(file);
  const targets = matchNames(
    columns.map(({ element }) => element.name),
    fields,
    settings,
  );
  let rowsSoFar = 0;
  return rowGroups
    .filter(({ rowCount }) => rowCount > 0)
    .map(({ rowCount, chunks }) => {
      const wanted = columns.flatMap((node, index) => {
        const field = targets[index];
        return field ? { node, field, chunks: chunks.slice(node.firstLeaf, node.endLeaf) } : [];
      });
      const shared = { rowCount, rowsBefore: rowsSoFar, timeZone, settings, reinterprets: true };
      rowsSoFar += rowCount;
      return intoTasks(wanted).map((some) => ({ ...shared, columns: some }));
    });
}

function joinSideBySide(blocks: readonly InputBlock[], fields: readonly Field[]): InputBlock {
  const columns = blocks.flatMap((block) =>
    block.fields.map((field, index) => ({
      field,
      column: block.columns[index],
      omitted: block.omitted?.get(field.name),
    })),
  );
  return inputBlock(blocks[0].rowCount, columns, fields);
}

export async function* readParquet(source: ByteSource, options: ReadOptions): AsyncGenerator<InputBlock> {
  const settings = settingsOf(options);
  const file = await asFile(source);
  const groups = await planRequests(file, options, settings).catch((error) =>
    Promise.reject(withContext(error, file.location)),
  );
  const { executor } = options;
  const recipe = source.kind === 'file' && file.sizeBytes > TASK_BYTES ? source.portable : undefined;
  const run = (request: ColumnsRequest): Promise<InputBlock[]> =>
    executor && recipe
      ? executor.run(portable(COLUMNS_MODULE, readSentColumns, { file: recipe, request }))
      : readColumns(file, request);
  const tasks = groups.flat().map((request) => () => run(request));
  const results: InputBlock[][] = [];
  for await (const result of inOrder(tasks, executor && recipe ? executor.threadCount * TASKS_PER_THREAD : 1)) {
    if (results.push(result) < groups[0].length) continue;
    groups.shift();
    const parts = results.splice(0);
    while (parts[0].length > 0)
      yield joinSideBySide(
        parts.flatMap((blocks) => blocks.splice(0, 1)),
        options.fields,
      );
  }
}
