import { lazyModule } from '@mt/bytes/internal';
import type { NearestRequest, NearestSearch, RowIndex, StoredEntry } from '../rows/row-index.js';
import type { SkipIndexType } from '../skip-index.js';
import { parseDefinition, type VectorDefinition } from './definition.js';
import { buildBytesPerRow, entryBytesPerRow } from './sizes.js';

const createBuilder = lazyModule(() => import('./build.js'))('createBuilder');
const stored = lazyModule(() => import('./stored.js'));
const createVerifier = stored('createVerifier');
const searchEntry = stored('searchEntry');

const DEFAULT_CACHE_BYTES = 2 ** 30;
/** A loaded graph takes these beside its entry, and some spare room. */
const LOADED_BYTES_PER_ROW = 16;
const FILLED_SHARE = 7 / 8;

/** Entries beyond the cache would push each other out, and loading one takes longer than measuring all its rows. */
function nearestSearch(definition: VectorDefinition, request: NearestRequest): NearestSearch {
  const { cacheBytes = DEFAULT_CACHE_BYTES } = request;
  const admitted = new Set<string>();
  let roomBytes = cacheBytes * FILLED_SHARE;
  function admits({ identity, rowCount }: StoredEntry): boolean {
    if (identity === undefined || admitted.has(identity)) return true;
    const sizeBytes = rowCount * (entryBytesPerRow(definition) + LOADED_BYTES_PER_ROW);
    if (sizeBytes > roomBytes) return false;
    roomBytes -= sizeBytes;
    admitted.add(identity);
    return true;
  }
  return {
    search: async (entry, count, within) =>
      admits(entry) ? searchEntry(definition, { ...request, cacheBytes }, entry, count, within) : undefined,
  };
}

/** `vector_similarity`: an HNSW graph of the rows' vectors, which finds nearly the nearest without measuring them all. */
export const vectorSimilarityIndex: SkipIndexType<RowIndex> = {
  name: 'vector_similarity',
  create(args, types) {
    const definition = parseDefinition(args, types);
    return {
      typeName: 'vector_similarity',
      streams: [{ suffix: '', isCompressed: true }],
      buildBytesPerRow: buildBytesPerRow(definition),
      createBuilder: (output) => createBuilder(definition, output),
      createVerifier: (entry) => createVerifier(definition, entry),
      bind: () => undefined,
      bindNearest: (request) =>
        request.distance === definition.distance ? nearestSearch(definition, request) : undefined,
    };
  },
};
