// An external merge sort of records. A run holds those of some consecutive rows, in memory or in a temporary file.
import { CorruptDataError, compareBytes, type Folder, firstIndexWhere, yieldIfDue } from '@mt/bytes';
import { concatColumns, mergeRows, type StringColumn, sliceColumn, stringColumn, takeRows, types } from '@mt/columns';
import { Arena, cityHash64, HeapBuffer } from '@mt/kernels';
import { heapView } from '@mt/kernels/internal';
import { tokenAt } from './kernel-arguments.js';
import type { Records } from './records.js';

/** It can be read once, a page at a time. A page is not empty, and is valid until the next is asked for. */
export type Run = AsyncGenerator<Records, void>;

/** A merge holds one of these for each run. */
const PAGE_BYTES = 2 ** 17;

function sliceRecords({ tokens, rows }: Records, begin: number, end: number, arena: Arena): Records {
  return {
    tokens: sliceColumn(tokens, begin, end, arena) as StringColumn,
    rows: sliceColumn(rows, begin, end, arena) as StringColumn,
  };
}

export async function* runOf(records: Records): Run {
  const { tokens, rows } = records;
  const bytesBefore = (place: number): number => tokens.offsets[place] + rows.offsets[place] + place * 8;
  const arena = new Arena();
  try {
    for (let begin = 0, end = 0; begin < tokens.length; begin = end) {
      const limit = bytesBefore(begin) + PAGE_BYTES;
      end = firstIndexWhere(begin + 1, tokens.length, (place) => bytesBefore(place) >= limit);
      yield sliceRecords(records, begin, end, arena);
      arena.release();
    }
  } finally {
    arena.release();
  }
}

interface Head {
  readonly run: Run;
  page: Records;
  /** How many of the page's records have been merged. */
  place: number;
}

const lastTokenOf = ({ page: { tokens } }: Head): Uint8Array => tokenAt(tokens, tokens.length - 1);

/** Merges all that is sure to come before any run's next page. That ends the page of at least one. */
function mergeHeads(heads: readonly Head[], arena: Arena): Records {
  const ending = heads.reduce((best, head) => (compareBytes(lastTokenOf(head), lastTokenOf(best)) < 0 ? head : best));
  const bound = lastTokenOf(ending);
  const endingPlace = heads.indexOf(ending);
  const starts = new Uint32Array(heads.length + 1);
  const pieces = heads.map((head, place) => {
    const { page, place: begin } = head;
    // The ending run's next page may have more of the same token, and its rows come before those of later runs.
    const leastOrder = place <= endingPlace ? 1 : 0;
    head.place = firstIndexWhere(
      begin,
      page.tokens.length,
      (each) => compareBytes(tokenAt(page.tokens, each), bound) >= leastOrder,
    );
    starts[place + 1] = starts[place] + head.place - begin;
    return sliceRecords(page, begin, head.place, arena);
  });
  if (heads.length === 1) return pieces[0];
  const tokens = concatColumns(
    pieces.map((piece) => piece.tokens),
    arena,
  );
  const rows = concatColumns(
    pieces.map((piece) => piece.rows),
    arena,
  );
  const order = mergeRows([{ column: tokens, type: types.String }], starts, arena);
  return { tokens: takeRows(tokens, order, arena) as StringColumn, rows: takeRows(rows, order, arena) as StringColumn };
}

/** The runs are in the order of their rows. */
export async function* mergeRuns(runs: readonly Run[]): Run {
  const arena = new Arena();
  try {
    let heads: Head[] = [];
    for (const run of runs) {
      const { value: page } = await run.next();
      if (page) heads.push({ run, page, place: 0 });
    }
    while (heads.length > 0) {
      yield mergeHeads(heads, arena);
      arena.release();
      for (const head of heads.filter(({ page, place }) => place === page.tokens.length)) {
        const { value: page } = await head.run.next();
        if (page) Object.assign(head, { page, place: 0 });
        else heads = heads.filter((other) => other !== head);
      }
      await yieldIfDue();
    }
  } finally {
    arena.release();
    for (const run of runs) await run.return();
  }
}

/** In its file, a page is the offsets of both columns and then their bytes. */
interface StoredPage {
  readonly count: number;
  readonly sizeBytes: number;
  readonly hash: bigint;
}

async function* readRun(folder: Folder, name: string, pages: readonly StoredPage[]): Run {
  const file = await folder.open(name);
  const arena = new Arena();
  try {
    let offsetBytes = 0;
    for (const { count, sizeBytes, hash } of pages) {
      const bytes = arena.array(Uint8Array, sizeBytes);
      await file.read(bytes, offsetBytes);
      const found = cityHash64(bytes);
      if (found !== hash)
        throw new CorruptDataError({
          file: file.location,
          offsetBytes,
          what: 'checksum',
          expected: `${hash}`,
          found: `${found}`,
        });
      const offsets = heapView(Uint32Array, bytes.byteOffset, 2 * (count + 1));
      const rowsStart = offsets.byteLength + offsets[count];
      yield {
        tokens: stringColumn(offsets.subarray(0, count + 1), bytes.subarray(offsets.byteLength, rowsStart)),
        rows: stringColumn(offsets.subarray(count + 1), bytes.subarray(rowsStart)),
      };
      arena.release();
      offsetBytes += sizeBytes;
    }
  } finally {
    file.close();
    arena.release();
  }
  await folder.remove(name);
}

/** Writes a run to a file. The result reads it back, and then removes it. */
export async function spillRun(run: Run, folder: Folder, name: string): Promise<Run> {
  await folder.makeFolder('');
  const file = await folder.create(name);
  const pages: StoredPage[] = [];
  const arena = new Arena();
  try {
    const buffer = new HeapBuffer(arena);
    for await (const records of run) {
      for await (const { tokens, rows } of runOf(records)) {
        buffer.length = 0;
        for (const array of [tokens.offsets, rows.offsets, tokens.bytes, rows.bytes]) buffer.append(array);
        const bytes = buffer.view(Uint8Array);
        pages.push({ count: tokens.length, sizeBytes: bytes.length, hash: cityHash64(bytes) });
        await file.write(bytes);
      }
    }
    await file.finish({ sync: false });
  } finally {
    file.abandon();
    arena.release();
  }
  return readRun(folder, name, pages);
}
