import { encodeUtf8, MergeTreeError, type Portable, type ReadableFolder, revive } from '@mt/bytes';
import {
  type Column,
  type Field,
  maskToRows,
  type RowBatch,
  repeatValue,
  takeNumbers,
  takeRows,
  truthMask,
  types,
} from '@mt/columns';
import { type PluginLibrary, ROW_EXISTS } from '@mt/database';
import { type Arena, withArena } from '@mt/kernels';
import { type MarkRange, rowsInRange } from '@mt/marks';
import { type ColumnOptions, type Part, PartReader } from '@mt/part';
import type { SplitReader } from '@mt/query';

export const PLACE_COLUMNS: readonly Field[] = ['_part', '_path'].map((name) => ({ name, type: types.String }));
const BATCH_GRANULES = 4;

export const lastName = (path: string): string => path.replace(/^.*[/\\]/s, '');

export interface PartSplit {
  readonly path: string;
  readonly part: Part;
  readonly range: MarkRange;
}

async function batchOf(reader: PartReader, path: string, range: MarkRange): Promise<RowBatch> {
  const storedRows = rowsInRange(reader.granules, range);
  const has = (name: string): boolean => reader.part.fields.some((field) => field.name === name);
  const [exists] = has(ROW_EXISTS) ? await reader.read([ROW_EXISTS], range) : [];
  const living =
    exists && withArena((arena) => new Uint32Array(maskToRows(truthMask(exists, types.UInt8, arena), arena)));
  async function readOne(name: string, arena: Arena): Promise<Column> {
    if (has(name)) return (await reader.read([name], range, arena))[0];
    if (name === '_part' || name === '_path')
      return repeatValue(types.String, storedRows, encodeUtf8(name === '_path' ? path : lastName(path)));
    throw new MergeTreeError(
      'NO_SUCH_COLUMN_IN_TABLE',
      `The part ${path} has no column ${name}, and only its table knows the default`,
    );
  }
  return {
    rowCount: living?.length ?? storedRows,
    async read(names, arena, rows) {
      const picked = living && rows ? takeNumbers(living, rows, arena) : (living ?? rows);
      const columns: Column[] = [];
      for (const name of names) columns.push(await readOne(name, arena));
      return picked ? columns.map((column) => takeRows(column, picked, arena)) : columns;
    },
  };
}

/** Reads parts that belong to no open table, without the rows that a DELETE marked in them. */
export function partsReader(
  folderOf: (path: string) => ReadableFolder | Promise<ReadableFolder>,
  options: ColumnOptions,
): SplitReader<PartSplit> {
  async function* batches({ path, part, range }: PartSplit): AsyncGenerator<RowBatch> {
    const reader = await PartReader.open(await folderOf(path), part, options);
    try {
      for (let begin = range.begin; begin < range.end; begin += BATCH_GRANULES)
        yield await batchOf(reader, path, { begin, end: Math.min(begin + BATCH_GRANULES, range.end) });
    } finally {
      await reader.close();
    }
  }
  return { batches, close() {} };
}

export interface PartsRecipe {
  readonly folders: ReadonlyMap<string, Portable<ReadableFolder>>;
  readonly library: Portable<PluginLibrary>;
}

export async function openPartsReader({ folders, library }: PartsRecipe): Promise<SplitReader<PartSplit>> {
  return partsReader((path) => revive(folders.get(path) as Portable<ReadableFolder>), await revive(library));
}
