// A small skip index is read whole and kept until memory is collected. A large one is read only where it is needed.
import { ByteReader } from '@mt/bytes';
import type { CodecOptions } from '@mt/codec';
import type { MarkRange } from '@mt/marks';
import { filterBySkipIndex, type PartSkipIndex } from '@mt/part';
import type { SkipCondition, SkipIndex } from '@mt/skip';
import type { TablePart } from '../parts/table-part.js';

/** The most bytes in all of a part's skip indexes together. */
const MAX_KEPT_BYTES = 4 * 2 ** 20;

/** The large files of a text index, which are never kept. */
const ROW_INDEX_FILE = /\.(dct|pst|pos)\.idx$/;

const kept = new WeakMap<TablePart, Map<PartSkipIndex, WeakRef<unknown[]> | 'too large'>>();

/** The same index, but its entries hold no view of the bytes that they were read from. */
function owningEntries(index: SkipIndex): SkipIndex {
  const readEntry = (reader: ByteReader): unknown => {
    const start = reader.offset;
    index.readEntry(reader);
    return index.readEntry(new ByteReader(reader.source.slice(start, reader.offset)));
  };
  return Object.assign(Object.create(index), { readEntry });
}

/** No entries at all means that the part lacks the index. */
async function allEntries(part: TablePart, skip: PartSkipIndex, options: CodecOptions): Promise<unknown[] | undefined> {
  const ofPart = kept.get(part) ?? new Map<PartSkipIndex, WeakRef<unknown[]> | 'too large'>();
  kept.set(part, ofPart);
  const known = ofPart.get(skip);
  if (known === 'too large') return undefined;
  const remembered = known?.deref();
  if (remembered) return remembered;

  const metadata = await part.metadata();
  const files = [...metadata.checksums].filter(([name]) => name.startsWith('skp_idx') && !ROW_INDEX_FILE.test(name));
  if (files.reduce((total, [, file]) => total + (file.decoded ?? file).sizeBytes, 0) > MAX_KEPT_BYTES) {
    ofPart.set(skip, 'too large');
    return undefined;
  }
  const entries: unknown[] = [];
  const collect = { mayMatch: (entry: unknown) => entries.push(entry) > 0 };
  const whole = { begin: 0, end: (await part.granules()).count };
  await filterBySkipIndex(
    part.folder,
    metadata,
    { ...skip, index: owningEntries(skip.index) },
    collect,
    [whole],
    options,
  );
  ofPart.set(skip, new WeakRef(entries));
  return entries;
}

export async function applySkipIndex(
  part: TablePart,
  skip: PartSkipIndex,
  condition: SkipCondition,
  ranges: readonly MarkRange[],
  options: CodecOptions,
): Promise<readonly MarkRange[]> {
  const entries = await allEntries(part, skip, options);
  if (!entries) return filterBySkipIndex(part.folder, await part.metadata(), skip, condition, ranges, options);
  if (entries.length === 0) return ranges;
  const { granularity } = skip;
  const passed: { begin: number; end: number }[] = [];
  for (const range of ranges) {
    for (let entry = Math.floor(range.begin / granularity); entry * granularity < range.end; entry++) {
      if (!condition.mayMatch(entries[entry])) continue;
      const begin = Math.max(range.begin, entry * granularity);
      const end = Math.min(range.end, (entry + 1) * granularity);
      const last = passed.at(-1);
      if (last?.end === begin) last.end = end;
      else passed.push({ begin, end });
    }
  }
  return passed;
}
