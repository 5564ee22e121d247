// The form in which the user states the primary key, and a range of it.
import { type Condition, KeyCondition, type PrimaryIndex, searchMarks, where } from '@mt/index';
import type { KeyColumn } from '@mt/part';
import type { Inspection } from '../model/inspection.js';
import { formatKey, parseKey, readIndex } from '../model/key.js';
import { count, parseValue } from '../model/text.js';
import { element, failure, filler, paragraph } from './dom.js';

export interface KeyedIndex {
  readonly key: readonly KeyColumn[];
  readonly index: PrimaryIndex;
}

/** Is told the index, if the key fits it, and the granules that the range would read. */
type Listener = (keyed: KeyedIndex | undefined, lit: ReadonlySet<number>) => void;

const KEY_HELP =
  "A part does not record its primary key. Give a line to each column's name, or to each expression's type.";

function granulesFor({ key, index }: KeyedIndex, condition: Condition, granuleCount: number): number[] {
  const descending = key.map((column) => column.descending ?? false);
  return searchMarks(new KeyCondition(condition, key), index, { granuleCount, descending }).flatMap(({ begin, end }) =>
    Array.from({ length: end - begin }, (_, offset) => begin + offset),
  );
}

function rangeForm({ granules }: Inspection, keyed: KeyedIndex, listener: Listener): HTMLElement[] {
  const ends = keyed.key.flatMap((column) => [
    { column, label: `${column.name} from`, test: where.greaterOrEquals, input: element('input') },
    { column, label: `${column.name} to`, test: where.lessOrEquals, input: element('input') },
  ]);
  const outcome = element('div', { id: 'outcome' });

  function search(): number[] {
    const given = ends.filter(({ input }) => input.value !== '');
    if (given.length === 0) {
      outcome.replaceChildren(paragraph('Type a key range to light the granules that it reads.', 'note'));
      return [];
    }
    const tests = given.map(({ column, test, input }) => test(column, parseValue(input.value, column.type)));
    const lit = granulesFor(keyed, where.and(...tests), granules.count);
    const rowCount = lit.reduce((total, granule) => total + granules.starts[granule + 1] - granules.starts[granule], 0);
    outcome.replaceChildren(
      paragraph(`Reads ${lit.length} of ${count(granules.count, 'granule')}, ${count(rowCount, 'row')}.`),
    );
    return lit;
  }

  function oninput(): void {
    try {
      listener(keyed, new Set(search()));
    } catch (error) {
      outcome.replaceChildren(failure(error));
      listener(keyed, new Set());
    }
  }
  oninput();
  const labels = ends.map(({ label, input }) => element('label', {}, [label, input]));
  return [element('div', { className: 'controls', oninput }, labels), outcome];
}

export function keyRangeView(inspection: Inspection, guess: readonly KeyColumn[], listener: Listener): HTMLElement {
  const { checksums, fields } = inspection.part;
  if (!checksums.has('primary.idx') && !checksums.has('primary.cidx'))
    return paragraph('This part has no primary index.', 'note');
  const text = element('textarea', {
    value: formatKey(guess),
    rows: Math.max(2, guess.length),
    title: KEY_HELP,
    spellcheck: false,
  });
  const form = element('div');
  const fill = filler(form);

  async function formFor(readKey: () => readonly KeyColumn[]): Promise<HTMLElement[]> {
    listener(undefined, new Set());
    const key = readKey();
    if (key.length === 0) return [paragraph(KEY_HELP, 'note')];
    const index = await readIndex(inspection, key).catch((cause: Error) => {
      throw new Error(`The index cannot be read with this key. ${cause.message}`, { cause });
    });
    return rangeForm(inspection, { key, index }, listener);
  }
  text.onchange = () => fill(() => formFor(() => parseKey(text.value, fields)));
  void fill(() => formFor(() => guess));
  return element('div', { className: 'controls' }, [element('label', {}, ['Primary key', text]), form]);
}
