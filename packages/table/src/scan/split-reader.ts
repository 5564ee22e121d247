import { type Portable, portable } from '@mt/bytes';
import type { RowBatch } from '@mt/columns';
import type { MarkRange } from '@mt/marks';
import { type Part, PartReader } from '@mt/part';
import { ThreadCache } from '../caching.js';
import { type Home, type HomeRecipe, reviveHome } from '../home.js';
import { openTablePart, type PartAddress } from '../parts/table-part.js';
import { batchesOf, type OpenPart } from './batches.js';

const BATCH_ROWS = 32768;

/** Some granules of one part: a unit of work, as plain data. */
export interface Split {
  readonly part: PartAddress;
  readonly ranges: readonly MarkRange[];
  /** The rows in the granules. If the part has deleted rows, the batches have fewer. */
  readonly rowCount: number;
  readonly batchRows?: number;
}

export interface SplitReader {
  /** A batch must not be read once the next has been asked for. Several splits may be under way at once. */
  batches(split: Split): AsyncIterable<RowBatch>;
  close(): void;
}

const metadata = new ThreadCache<Part>(1024);

/** `known` gives the metadata on the table's own thread, which has it already. */
export async function openForReading(home: Home, address: PartAddress, known?: Promise<Part>): Promise<OpenPart> {
  const part = await (known ?? metadata.get(address.id, () => openTablePart(home, address.folderName)));
  const { schema, folder } = home;
  return { schema, address, reader: await PartReader.open(folder.at(address.folderName), part, schema) };
}

export function splitReader(home: Home, metadataOf?: (address: PartAddress) => Promise<Part> | undefined): SplitReader {
  const open = new Set<OpenPart>();
  /** The part last read stays open, as the next split is likely to be of the same. */
  let idle: OpenPart | undefined;
  let isClosed = false;
  const closePart = (part: OpenPart | undefined): void => {
    if (part && open.delete(part)) void part.reader.close();
  };
  return {
    async *batches({ part: address, ranges, batchRows = BATCH_ROWS }) {
      const reused = idle?.address.id === address.id ? idle : undefined;
      if (reused) idle = undefined;
      const part = reused ?? (await openForReading(home, address, metadataOf?.(address)));
      open.add(part);
      try {
        yield* batchesOf(part, ranges, batchRows);
      } finally {
        closePart(isClosed ? part : idle);
        idle = isClosed ? undefined : part;
      }
    },
    close() {
      isClosed = true;
      for (const part of open) closePart(part);
      idle = undefined;
    },
  };
}

export async function reviveSplitReader(recipe: HomeRecipe): Promise<SplitReader> {
  return splitReader(await reviveHome(recipe));
}

export function splitReaderRecipe(recipe: HomeRecipe): Portable<SplitReader> {
  return portable(import.meta.url, reviveSplitReader, recipe);
}
