// A part does not record its primary key. But each entry of the index is the key of a granule's first row, so a key
// made of plain columns can be found by comparing the two.
import { ByteWriter, compareBytes, concatBytes, MergeTreeError } from '@mt/bytes';
import { decompress } from '@mt/codec';
import { compareValues, type Field, parseType, type Value, writeValue } from '@mt/columns';
import type { PrimaryIndex } from '@mt/index';
import { type KeyColumn, readPartFile, readPrimaryIndex } from '@mt/part';
import { type Inspection, orRefusal, readValues } from './inspection.js';

/** Columns with equal first values fit in any order, which would otherwise make the search endless. */
const MAX_GUESSES = 2000;

interface Candidate {
  readonly field: Field;
  /** Its value at the start of each sampled granule, and the bytes of the first. */
  readonly firsts: readonly Value[];
  readonly bytes: Uint8Array;
}

export function readIndex({ folder, part, granules }: Inspection, key: readonly Field[]): Promise<PrimaryIndex> {
  return readPrimaryIndex(
    folder,
    part,
    key.map(({ type }) => type),
    {},
    granules,
  );
}

async function indexBytes({ folder, part }: Inspection): Promise<Uint8Array> {
  if (part.checksums.has('primary.idx')) return readPartFile(folder, part, 'primary.idx');
  return decompress(await readPartFile(folder, part, 'primary.cidx'));
}

async function candidatesOf(inspection: Inspection, sampled: readonly number[]): Promise<Candidate[]> {
  const candidates: Candidate[] = [];
  for (const field of inspection.part.fields.filter(({ type }) => type.kind !== 'AggregateFunction')) {
    const reads = await Promise.all(sampled.map((granule) => readValues(inspection, field, granule)));
    const firsts = reads.flatMap((values) => (values instanceof Error ? [] : values.slice(0, 1)));
    if (firsts.length < sampled.length) continue;
    const writer = new ByteWriter();
    writeValue(writer, field.type, firsts[0]);
    candidates.push({ field, firsts, bytes: writer.written() });
  }
  return candidates;
}

/** Every list of columns whose first values spell the start of the index, shortest first. */
function* guessesFor(index: Uint8Array, candidates: readonly Candidate[]): Generator<Candidate[]> {
  const queue: Candidate[][] = [[]];
  for (const start of queue) {
    for (const guess of candidates.filter((each) => !start.includes(each)).map((each) => [...start, each])) {
      const bytes = concatBytes(guess.map((each) => each.bytes));
      if (compareBytes(bytes, index.subarray(0, bytes.length)) !== 0) continue;
      if (queue.push(guess) > MAX_GUESSES) return;
      yield guess;
    }
  }
}

/** Where two neighbouring entries first differ tells that column's direction. */
function withDirections(key: readonly Field[], index: PrimaryIndex): KeyColumn[] {
  const descending = new Set<number>();
  for (let entry = 1; entry < index.entryCount; entry++) {
    const orders = key.map((_, column) => compareValues(index.values(column)[entry - 1], index.values(column)[entry]));
    const column = orders.findIndex((order) => order !== 0);
    if (orders[column] > 0) descending.add(column);
  }
  return key.map((field, column) => ({ ...field, descending: descending.has(column) }));
}

/** Gives no columns if the key has an expression, or cannot be read. */
export async function guessKey(inspection: Inspection): Promise<KeyColumn[]> {
  const bytes = await orRefusal(() => indexBytes(inspection));
  const { granules, damaged } = inspection;
  if (bytes instanceof Error || granules.count === 0) return [];
  const later = [granules.count >> 1, granules.count - 1].filter((granule) => !damaged.has(granule));
  const sampled = [...new Set([0, ...later])];
  for (const guess of guessesFor(bytes, await candidatesOf(inspection, sampled))) {
    const key = guess.map(({ field }) => field);
    const index = await orRefusal(() => readIndex(inspection, key));
    if (index instanceof Error) continue;
    const agrees = ({ firsts }: Candidate, column: number): boolean =>
      sampled.every((granule, sample) => compareValues(index.values(column)[granule], firsts[sample]) === 0);
    if (guess.every(agrees)) return withDirections(key, index);
  }
  return [];
}

export function formatKey(key: readonly KeyColumn[]): string {
  return key.map(({ name, descending }) => (descending ? `${name} DESC` : name)).join('\n');
}

/** Each line is a column's name or an expression's type, with DESC after it if need be. */
export function parseKey(text: string, fields: readonly Field[]): KeyColumn[] {
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  return lines.map((line, position) => {
    const word = line.trim().replace(/\s+DESC$/i, '');
    const descending = word !== line.trim();
    const field = fields.find(({ name }) => name === word);
    if (field) return { ...field, descending };
    try {
      return { name: `expression ${position + 1}`, type: parseType(word), descending };
    } catch (cause) {
      throw new MergeTreeError('BAD_ARGUMENTS', `${word} is neither a column of this part nor a type`, { cause });
    }
  });
}
