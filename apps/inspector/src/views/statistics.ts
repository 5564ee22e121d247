import type { Inspection } from '../model/inspection.js';
import { valueFormatter } from '../model/text.js';
import { element, heading, table, tableRow } from './dom.js';

/** Nothing, if the part has no statistics. */
export function statisticsView({ statistics }: Inspection): HTMLElement[] {
  const rows = statistics.map(({ name, type, kinds, bounds, distinctCount, nullCount }) =>
    tableRow([
      name,
      kinds.join(', '),
      ...(bounds?.map(valueFormatter(type)) ?? ['', '']),
      ...[distinctCount, nullCount].map((number) => number?.toLocaleString('en-US') ?? ''),
    ]),
  );
  if (rows.length === 0) return [];
  const content = [heading('Statistics'), table(['Column', 'Kinds', 'Least', 'Greatest', 'Distinct', 'NULLs'], rows)];
  return [element('section', { id: 'statistics', className: 'wide' }, content)];
}
