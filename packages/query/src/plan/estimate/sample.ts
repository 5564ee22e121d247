// A few runs of rows from all over a table. Runs cost a granule each to read, where scattered rows would cost them all.
import { RecentlyUsed } from '@mt/bytes';
import { type Column, concatColumns, copyColumn, flatten, inArena, sequence } from '@mt/columns';
import { where } from '@mt/index';
import { Arena } from '@mt/kernels';
import type { Relation, Scan, SplitReader } from '../../relation.js';

const RUN_COUNT = 8;
const RUN_ROWS = 1024;
/** A sample serves until the table has grown or shrunk by this share. */
const MAX_DRIFT = 0.2;
const MAX_KEPT_SHARES = 64;

export interface Sample {
  /** Of the table. */
  readonly tableRowCount: number;
  readonly rowCount: number;
  readonly columns: ReadonlyMap<string, Column>;
  /** By the key of the expression. */
  readonly distinctCounts: Map<string, number>;
  /** The share of the rows that meet some conditions, by their keys. */
  readonly shares: RecentlyUsed<number>;
}

const samples = new WeakMap<object, Sample>();

async function readRun(
  reader: SplitReader,
  split: unknown,
  names: readonly string[],
  maxRows: number,
): Promise<{ rowCount: number; columns: Column[] } | undefined> {
  const arena = new Arena();
  try {
    for await (const batch of reader.batches(split)) {
      const rowCount = Math.min(batch.rowCount, maxRows);
      const columns = await batch.read(names, arena, rowCount < batch.rowCount ? sequence(rowCount, arena) : undefined);
      return { rowCount, columns: columns.map((column) => copyColumn(flatten(column, arena))) };
    }
    return undefined;
  } finally {
    arena.release();
  }
}

async function readSample(scan: Scan, names: readonly string[]): Promise<Sample> {
  const splits = [...scan.splits];
  const count = Math.min(splits.length, RUN_COUNT);
  const reader = await scan.openReader();
  const runs: { rowCount: number; columns: Column[] }[] = [];
  try {
    for (let run = 0; run < count; run++) {
      const read = await readRun(
        reader,
        splits[Math.floor((run * splits.length) / count)],
        names,
        Math.floor((RUN_ROWS * RUN_COUNT) / count),
      );
      if (read) runs.push(read);
    }
  } finally {
    reader.close();
  }
  const joined = (place: number): Column =>
    inArena(undefined, (arena) =>
      concatColumns(
        runs.map(({ columns }) => columns[place]),
        arena,
      ),
    );
  return {
    tableRowCount: scan.rowCount,
    rowCount: runs.reduce((total, { rowCount }) => total + rowCount, 0),
    columns: new Map(runs.length > 0 ? names.map((name, place) => [name, joined(place)]) : []),
    distinctCounts: new Map(),
    shares: new RecentlyUsed(MAX_KEPT_SHARES),
  };
}

/** A sample that has at least these columns. The table must be one that `seeksRows`. */
export async function sampleOf(relation: Relation, wanted: readonly string[]): Promise<Sample> {
  const scan = await relation.scan({
    condition: where.always,
    final: false,
    columns: wanted,
    batchRows: RUN_ROWS,
    splitCount: RUN_COUNT,
  });
  try {
    const kept = relation.identity && samples.get(relation.identity);
    const missing = wanted.filter((name) => !kept?.columns.has(name));
    if (kept && missing.length === 0 && Math.abs(kept.tableRowCount - scan.rowCount) <= scan.rowCount * MAX_DRIFT)
      return { ...kept, tableRowCount: scan.rowCount };
    const isSame = kept?.tableRowCount === scan.rowCount;
    const read = await readSample(scan, isSame ? missing : wanted);
    // A merge may have moved the rows, and runs of other lengths cannot stand side by side.
    if (isSame && read.rowCount !== kept.rowCount) return keep(relation, await readSample(scan, wanted));
    return keep(relation, isSame ? { ...kept, columns: new Map([...kept.columns, ...read.columns]) } : read);
  } finally {
    scan.release();
  }
}

function keep({ identity }: Relation, sample: Sample): Sample {
  if (identity) samples.set(identity, sample);
  return sample;
}
