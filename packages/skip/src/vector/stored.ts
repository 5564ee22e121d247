// Loads a stored entry, to search it or to hold it against its rows.
import { CorruptDataError, MergeTreeError, yieldIfDue } from '@mt/bytes';
import { Arena, HeapBuffer } from '@mt/kernels';
import { entryPieces } from '../rows/entry-bytes.js';
import type { EntrySink, NearestRequest, NearestRows, StoredEntry } from '../rows/row-index.js';
import type { RowSet } from '../rows/row-set.js';
import type { VectorDefinition } from './definition.js';
import { levelsOffsetOf, requireEqual } from './entry.js';
import { VectorGraph } from './graph.js';
import { usingGraph } from './graph-cache.js';
import { entryBytesPerRow } from './sizes.js';

/** Levels are drawn by chance, so an entry may be a little larger than the average. */
const SPARE_SHARE = 1 / 64;
const BAD_DATA = ['INCORRECT_DATA', 'CANNOT_READ_ALL_DATA'];

function damage({ streams: [{ file, range }] }: StoredEntry, expected: string, found: string): CorruptDataError {
  const offsetBytes = range.begin.frameOffset;
  return new CorruptDataError({ file: file.location, offsetBytes, what: 'vector index', expected, found });
}

/** The code that refuses the bytes does not know whose they are. */
function asDamage(error: unknown, entry: StoredEntry): unknown {
  const isBadData = error instanceof MergeTreeError && BAD_DATA.includes(error.name);
  return isBadData ? damage(entry, 'a graph of its rows', `something else (${error.message})`) : error;
}

async function loadGraph(definition: VectorDefinition, entry: StoredEntry, arena: Arena): Promise<VectorGraph> {
  const likelyBytes = levelsOffsetOf(definition, 0) + entry.rowCount * entryBytesPerRow(definition);
  const bytes = new HeapBuffer(arena, Math.ceil(likelyBytes * (1 + SPARE_SHARE)));
  for await (const piece of entryPieces(entry.streams[0], entry)) {
    bytes.append(piece);
    await yieldIfDue();
  }
  try {
    const graph = await VectorGraph.open(definition, bytes.view(Uint8Array), arena);
    requireEqual('the count of rows', entry.rowCount, graph.rowCount);
    return graph;
  } catch (error) {
    throw asDamage(error, entry);
  }
}

export async function searchEntry(
  definition: VectorDefinition,
  request: NearestRequest & { readonly cacheBytes: number },
  entry: StoredEntry,
  count: number,
  within: RowSet | undefined,
): Promise<NearestRows | undefined> {
  const { distance, dimensions, quantization } = definition;
  // A graph has been checked only against one definition, and one count of rows.
  const key = [entry.identity, entry.rowCount, distance, dimensions, quantization].join(' ');
  return usingGraph(
    entry.identity === undefined ? undefined : key,
    request.cacheBytes,
    (arena) => loadGraph(definition, entry, arena),
    (graph) => graph.search(request, count, within),
  );
}

/** Any links that stay within the graph will do, as no two builders choose the same. */
export async function createVerifier(definition: VectorDefinition, entry: StoredEntry): Promise<EntrySink> {
  const arena = new Arena();
  let graph: VectorGraph | undefined;
  let firstRow = 0;
  return {
    async add([column], rowCount) {
      graph ??= await loadGraph(definition, entry, arena);
      try {
        if (!graph.holds(column, firstRow))
          throw damage(entry, `the vectors of its rows from ${firstRow} to ${firstRow + rowCount - 1}`, 'others');
      } catch (error) {
        throw asDamage(error, entry);
      }
      firstRow += rowCount;
    },
    async finish() {
      if (firstRow !== entry.rowCount) throw damage(entry, `${firstRow} rows`, `${entry.rowCount}`);
    },
    release: () => arena.release(),
  };
}
