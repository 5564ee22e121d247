import { bytesFile, maxOf, type ReadableFile, withContext } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { ByteSource, Inference, InputBlock, InputOptions, ReadOptions } from '../format.js';
import { inputBlock } from '../input/blocks.js';
import { inOrder } from '../input/in-order.js';
import { type Reading, readingOf, statedInference, wantedFields } from '../input/reading.js';
import { readWhole } from '../input/source.js';
import { matchColumns } from '../input/struct-members.js';
import { taskRecipe } from '../task-recipe.js';
import { readFooter } from './footer.js';
import { type ColumnRequest, type ColumnsRequest, readColumns, readSentColumns } from './read-columns.js';
import { inferredFields } from './schema.js';
import { streamGroup } from './stream-group.js';

/** A file often has one huge row group, so a task is some of a group's columns, with about this much data. */
const TASK_BYTES = 1024 * 1024;
/** Columns differ greatly in size, and threads would idle behind a large one if few tasks were queued. */
const TASKS_PER_THREAD = 4;
/** Where whole row groups would take more than this, they are read by pages instead, on the caller's thread. */
const SHARE_OF_MEMORY = 0.5;
const MAX_HELD_BYTES = 2 ** 32;
/** A value that is stored in a few bits takes about this much. */
const VALUE_BYTES = 8;
/** A task holds its column as pages, as one column, and as blocks. */
const TASK_COPIES = 2;

/** The metadata is at the end, so a stream is gathered first. */
async function asFile(source: ByteSource): Promise<ReadableFile> {
  return source.kind === 'file' ? source.file : bytesFile(await readWhole(source), source.name);
}

function intoTasks(columns: readonly ColumnRequest[]): ColumnRequest[][] {
  const tasks: ColumnRequest[][] = [[]];
  let sizeBytes = 0;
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
async function planRequests(file: ReadableFile, options: ReadOptions, reading: Reading): Promise<ColumnsRequest[][]> {
  const { timeZone, settings } = reading;
  const needed = wantedFields(options);
  const { columns, rowGroups } = await readFooter(file);
  const matches = matchColumns(
    columns.map(({ element }) => element.name),
    (index) => inferredFields({ columns: [columns[index]], rowGroups }, reading)[0].type,
    options.fields,
    reading,
  );
  let rowsSoFar = 0;
  return rowGroups
    .filter(({ rowCount }) => rowCount > 0)
    .map(({ rowCount, chunks }) => {
      const wanted = columns.flatMap((node, index) => {
        const targets = matches[index].filter(({ field }) => needed.includes(field));
        return targets.length > 0 ? { node, targets, chunks: chunks.slice(node.firstLeaf, node.endLeaf) } : [];
      });
      const shared = { rowCount, rowsBefore: rowsSoFar, timeZone, settings, reinterprets: true };
      rowsSoFar += rowCount;
      return intoTasks(wanted).map((some) => ({ ...shared, columns: some }));
    });
}

/** About the most that reading whole row groups holds: one that is being given out, and the tasks ahead of it. */
function heldBytes(groups: readonly (readonly ColumnsRequest[])[], width: number): number {
  const sum = (sizes: readonly number[]): number => sizes.reduce((total, size) => total + size, 0);
  const bytesOf = ({ columns }: ColumnsRequest): number =>
    sum(columns.flatMap(({ chunks }) => chunks.map(({ rawBytes, entryCount }) => rawBytes + entryCount * VALUE_BYTES)));
  const sizes = groups.map((requests) => requests.map(bytesOf));
  const all = sizes.flat();
  const ahead = maxOf(
    all.map((_, first) => sum(all.slice(first, first + width))),
    0,
  );
  return maxOf(sizes.map(sum), 0) + ahead * TASK_COPIES;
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
  const file = await asFile(source);
  const groups = await planRequests(file, options, readingOf(source, options)).catch((error) =>
    Promise.reject(withContext(error, file.location)),
  );
  const { executor } = options;
  const recipe = source.kind === 'file' && file.sizeBytes > TASK_BYTES ? source.portable : undefined;
  const run = (request: ColumnsRequest): Promise<InputBlock[]> =>
    executor && recipe
      ? executor.run(taskRecipe('readSentColumns', readSentColumns, { file: recipe, request }))
      : readColumns(file, request);
  const width = executor && recipe ? executor.threadCount * TASKS_PER_THREAD : 1;
  const { memoryLimitBytes = Infinity } = source;
  if (heldBytes(groups, width) > Math.min(memoryLimitBytes * SHARE_OF_MEMORY, MAX_HELD_BYTES)) {
    for (const [index, requests] of groups.entries()) {
      const request = { ...requests[0], columns: requests.flatMap(({ columns }) => columns) };
      yield* streamGroup(file, request, options.fields, memoryLimitBytes);
      options.onProgress?.((index + 1) / groups.length);
    }
    return;
  }
  const tasks = groups.flat().map((request) => () => run(request));
  const results: InputBlock[][] = [];
  let doneCount = 0;
  for await (const result of inOrder(tasks, width)) {
    options.onProgress?.(++doneCount / tasks.length);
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

export async function inferParquet(source: ByteSource, options: InputOptions): Promise<Inference> {
  const file = await asFile(source);
  try {
    const fields = inferredFields(await readFooter(file), readingOf(source, options));
    if (source.kind === 'file') return statedInference(source, fields, readParquet);
    return {
      ...statedInference({ kind: 'file', file, memoryLimitBytes: source.memoryLimitBytes }, fields, readParquet),
      holdsInput: true,
    };
  } catch (error) {
    throw withContext(error, file.location);
  }
}
