// The primary index, and the rows of a granule.
import { withContext } from '@mt/bytes';
import type { Field } from '@mt/columns';
import { type Inspection, readValues } from '../model/inspection.js';
import { valueFormatter } from '../model/text.js';
import { button, failure, heading, paragraph, table, tableRow } from './dom.js';
import type { KeyedIndex } from './key-range.js';
import { pageOf, type Selection } from './selection.js';

const FIRST_ROWS = 200;

export function indexTable({ granules }: Inspection, selection: Selection, keyed?: KeyedIndex): HTMLElement[] {
  if (!keyed) return [heading('Primary index'), paragraph('It can be shown once the key is known.', 'note')];
  const { key, index } = keyed;
  const formats = key.map(({ type }) => valueFormatter(type));
  const page = pageOf(selection, granules);
  // The entry after a granule's own is its upper bound.
  const rows = [...page, page[0] + page.length]
    .filter((mark) => mark < index.entryCount)
    .map((mark) => {
      const place =
        mark < granules.count ? [`${mark}`, `${granules.starts[mark]}`] : ['final', `${granules.starts[mark] - 1}`];
      const values = formats.map((format, column) => format(index.values(column)[mark]));
      return tableRow([...place, ...values], selection.lit.has(mark) ? 'lit' : '');
    });
  return [heading('Primary index'), table(['Mark', 'Row', ...key.map(({ name }) => name)], rows)];
}

async function textsOf(inspection: Inspection, field: Field, granule: number): Promise<string[] | Error> {
  const values = await readValues(inspection, field, granule);
  if (values instanceof Error) return withContext(values, field.name) as Error;
  return values.map(valueFormatter(field.type));
}

export async function rowsTable(inspection: Inspection, granule: number): Promise<HTMLElement[]> {
  const { part, granules } = inspection;
  const columns = await Promise.all(part.fields.map((field) => textsOf(inspection, field, granule)));
  const rowCount = granules.starts[granule + 1] - granules.starts[granule];
  function tableOf(length: number): HTMLElement {
    const rows = Array.from({ length }, (_, row) =>
      tableRow([
        `${granules.starts[granule] + row}`,
        ...columns.map((texts) => (texts instanceof Error ? '?' : texts[row])),
      ]),
    );
    return table(['Row', ...part.fields.map(({ name }) => name)], rows);
  }
  const shown = tableOf(Math.min(rowCount, FIRST_ROWS));
  const more = button(`Show all ${rowCount} rows`, () => {
    shown.replaceWith(tableOf(rowCount));
    more.remove();
  });
  const errors = columns.filter((texts) => texts instanceof Error).map(failure);
  return [heading(`Rows of granule ${granule}`), ...errors, shown, ...(rowCount > FIRST_ROWS ? [more] : [])];
}
