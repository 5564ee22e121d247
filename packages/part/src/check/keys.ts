// Proofs that a part's rows bear out its order and its indexes. Each sees the granules in turn.

import { CorruptDataError, compareBytes, type ReadableFolder } from '@mt/bytes';
import {
  type Column,
  compareValues,
  copyValue,
  describeKey,
  type Field,
  minMax,
  OrderCheck,
  type Value,
  valueAt,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Granules } from '@mt/marks';
import { type EntrySink, isRowIndex } from '@mt/skip';
import { locate, unsortedPart } from '../damage.js';
import { minMaxStem, PARTITION_FILE } from '../metadata/file-names.js';
import type { IndexOverFields, Part, PartRowIndex, PartSkipIndex } from '../part.js';
import { partitionId } from '../partition-id.js';
import { primaryIndexFileOf, readMinMax, readPartition, readPrimaryIndex } from '../read/keys.js';
import { RowIndexFiles } from '../read/row-index.js';
import { SkipIndexFile } from '../read/skip-index.js';
import type { CheckOptions } from './options.js';

export interface Subject {
  readonly folder: ReadableFolder;
  readonly part: Part;
  readonly granules: Granules;
  readonly options: CheckOptions;
}

export interface Granule {
  readonly index: number;
  readonly rowCount: number;
  readonly arena: Arena;
  /** The values of a column or an expression. */
  column(field: Field): Column;
}

export interface Proof {
  /** Raises an error if the granule disproves it. */
  check(granule: Granule): void | Promise<void>;
  close?(): void;
}

function rowOf(fields: readonly Field[], granule: Granule, row: number): Value[] {
  return fields.map((field) => copyValue(valueAt(granule.column(field), field.type, row)));
}

export function sortOrderProof({ folder, granules, options: { sortingKey = [] } }: Subject): Proof {
  const order = new OrderCheck(sortingKey);
  return {
    check({ index, rowCount, column }) {
      const rowsBefore = order.rowCount;
      const descent = order.add(sortingKey.map(column), rowCount);
      if (descent) throw unsortedPart(folder, { ...descent, row: descent.row - rowsBefore + granules.starts[index] });
    },
  };
}

export async function primaryIndexProof({ folder, part, granules, options }: Subject): Promise<Proof> {
  const fields = options.sortingKey?.slice(0, options.primaryKeyLength) ?? [];
  const index = await readPrimaryIndex(
    folder,
    part,
    fields.map(({ type }) => type),
    options,
  );
  const checkEntry = (entry: number, key: readonly Value[]): void => {
    const stored = fields.map((_, column) => index.values(column)[entry]);
    if (compareValues(stored, key) === 0) return;
    const file = locate(folder, primaryIndexFileOf(part));
    throw new CorruptDataError({
      file,
      what: `entry ${entry}`,
      expected: describeKey(fields, key),
      found: describeKey(fields, stored),
    });
  };
  return {
    check(granule) {
      checkEntry(granule.index, rowOf(fields, granule, 0));
      const isLast = granule.index === granules.count - 1;
      if (isLast && granules.hasFinalMark) checkEntry(granules.count, rowOf(fields, granule, granule.rowCount - 1));
    },
  };
}

export async function partitionProof({ folder, part, options: { partition } }: Subject): Promise<Proof> {
  const fields = partition?.fields ?? [];
  const types = fields.map(({ type }) => type);
  const file = locate(folder, PARTITION_FILE);
  const stored = await readPartition(folder, part, types);
  if (stored && partition?.id !== undefined && partitionId(types, stored) !== partition.id) {
    throw new CorruptDataError({
      file,
      what: 'partition ID',
      expected: partition.id,
      found: partitionId(types, stored),
    });
  }
  return {
    check(granule) {
      const bounds = fields.map((field) => minMax(granule.column(field), field.type));
      const stranger = [0, 1]
        .map((end) => bounds.map((pair) => pair[end]))
        .find((values) => stored && compareValues(values, stored) !== 0);
      if (!stored || !stranger) return;
      const what = `partition of granule ${granule.index}`;
      throw new CorruptDataError({
        file,
        what,
        expected: describeKey(fields, stored),
        found: describeKey(fields, stranger),
      });
    },
  };
}

/** Stored bounds may be wider than the rows, as a merge takes those of its sources. */
export async function boundsProof({ folder, part }: Subject, field: Field): Promise<Proof> {
  const stored = await readMinMax(folder, part, field);
  return {
    check(granule) {
      const [min, max] = minMax(granule.column(field), field.type);
      if (!stored || Number.isNaN(min) || (compareValues(stored[0], min) <= 0 && compareValues(max, stored[1]) <= 0))
        return;
      throw new CorruptDataError({
        file: locate(folder, `${minMaxStem(field.name)}.idx`),
        what: 'bounds',
        expected: `to include ${describeKey([field, field], [min, max])}`,
        found: describeKey([field, field], stored),
      });
    },
  };
}

async function rowIndexProof(
  { folder, part, granules, options }: Subject,
  skip: PartRowIndex & Pick<IndexOverFields, 'fields'>,
): Promise<Proof> {
  const files = await RowIndexFiles.open(folder, part, skip, options);
  let verifier: EntrySink | undefined;
  return {
    async check({ index, rowCount, column }) {
      if (!files) return;
      verifier ??= await skip.index.createVerifier(files.entriesIn([{ begin: index, end: index + 1 }])[0]);
      await verifier.add(skip.fields.map(column), rowCount);
      if ((index + 1) % skip.granularity !== 0 && granules.starts[index + 1] < part.rowCount) return;
      await verifier.finish();
      verifier.release();
      verifier = undefined;
    },
    close() {
      verifier?.release();
      files?.close();
    },
  };
}

export function skipIndexProof(subject: Subject, { index, ...skip }: IndexOverFields): Promise<Proof> {
  return isRowIndex(index) ? rowIndexProof(subject, { ...skip, index }) : summaryProof(subject, { ...skip, index });
}

/** Builds each entry again, and compares the bytes. */
async function summaryProof(
  { folder, part, granules, options }: Subject,
  skip: PartSkipIndex & Pick<IndexOverFields, 'fields'>,
): Promise<Proof> {
  const file = await SkipIndexFile.open(folder, part, skip, options);
  const builder = skip.index.createBuilder();
  return {
    async check({ index, rowCount, column, arena }) {
      if (!file) return;
      builder.add(skip.fields.map(column), rowCount);
      if ((index + 1) % skip.granularity !== 0 && index + 1 < granules.count) return;
      const entry = Math.floor(index / skip.granularity);
      const stored = await file.read(entry, entry + 1, arena);
      if (compareBytes(stored.source, builder.finishEntry()) === 0) return;
      throw stored.damage(`entry ${entry} of the index ${skip.name}`, 'a summary of its rows', 'another');
    },
    close: () => file?.close(),
  };
}
