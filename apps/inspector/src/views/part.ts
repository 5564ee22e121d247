import type { KeyColumn } from '@mt/part';
import type { Inspection } from '../model/inspection.js';
import { element, filler, heading } from './dom.js';
import { type KeyedIndex, keyRangeView } from './key-range.js';
import { pictureOf } from './picture.js';
import type { Selection } from './selection.js';
import { statisticsView } from './statistics.js';
import { columnsView, skipIndexesView, summaryView } from './summary.js';
import { indexTable, rowsTable } from './tables.js';

/** All the sections for one part, kept in step with what the user selects. */
export function partView(inspection: Inspection, guess: readonly KeyColumn[]): HTMLElement[] {
  const overview = [
    summaryView(inspection, choose),
    columnsView(inspection),
    ...skipIndexesView(inspection),
    ...statisticsView(inspection),
  ];
  if (inspection.granules.count === 0) return overview;

  const picture = element('div');
  const index = element('section', { id: 'index' });
  const rows = element('section', { id: 'rows' });
  const fillRows = filler(rows);
  let selection: Selection = { chosen: 0, lit: new Set() };
  let keyed: KeyedIndex | undefined;

  function choose(chosen: number): void {
    const hadFocus = picture.contains(document.activeElement);
    selection = { ...selection, chosen };
    picture.replaceChildren(...pictureOf(inspection, selection, choose));
    index.replaceChildren(...indexTable(inspection, selection, keyed));
    if (hadFocus) picture.querySelector<HTMLElement>('[aria-pressed=true]')?.focus();
    void fillRows(() => rowsTable(inspection, chosen));
  }

  const range = keyRangeView(inspection, guess, (found, lit) => {
    keyed = found;
    selection = { ...selection, lit };
    const [firstLit = selection.chosen] = lit;
    choose(firstLit);
  });
  choose(0);
  const granules = element('section', { id: 'granules', className: 'wide' }, [
    heading('Granules, marks and frames'),
    range,
    picture,
  ]);
  return [...overview, granules, index, rows];
}
