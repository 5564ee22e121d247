import type { Field } from '@mt/columns';
import { describeSkipIndexes } from '@mt/part';
import type { Frame } from '../model/frames.js';
import type { Inspection } from '../model/inspection.js';
import { framesHolding } from '../model/streams.js';
import { count, size } from '../model/text.js';
import { button, element, failure, heading, paragraph, table, tableRow } from './dom.js';

const MAX_LISTED = 20;

function damagedPlaces({ damaged, granules }: Inspection, choose: (granule: number) => void): HTMLElement[] {
  const places: HTMLElement[] = [...damaged].slice(0, MAX_LISTED).map(([granule, streams]) => {
    const rows = `rows ${granules.starts[granule]} to ${granules.starts[granule + 1] - 1}`;
    const where = ` (${rows}) is damaged in ${streams.map(({ label }) => label).join(', ')}`;
    return element('p', {}, [button(`Granule ${granule}`, () => choose(granule)), where]);
  });
  if (damaged.size > MAX_LISTED) places.push(paragraph(`And ${count(damaged.size - MAX_LISTED, 'more granule')}.`));
  return places;
}

export function summaryView(inspection: Inspection, choose: (granule: number) => void): HTMLElement {
  const { folder, part, granules, problems } = inspection;
  const facts = [part.format, count(part.rowCount, 'row'), count(granules.count, 'granule'), size(part.sizeBytes)];
  return element('section', { id: 'summary', className: 'wide' }, [
    heading(`${folder.location}: ${facts.join(', ')}`),
    ...(problems.length > 0
      ? problems.map(failure)
      : [paragraph('No damage: every file matches its checksum.', 'note')]),
    ...damagedPlaces(inspection, choose),
  ]);
}

function framesOfColumn({ streams, granules, part }: Inspection, field: Field): Frame[] {
  const all = Array.from({ length: granules.count }, (_, granule) => granule);
  return streams
    .filter(({ column }) => column === field)
    .flatMap((stream) => (part.format === 'Wide' ? stream.file.frames : [...framesHolding(stream, all)]));
}

export function columnsView(inspection: Inspection): HTMLElement {
  const columns = inspection.part.fields.map((field) => {
    const frames = framesOfColumn(inspection, field);
    return {
      ...field,
      stored: frames.reduce((total, frame) => total + frame.endBytes - frame.offsetBytes, 0),
      decoded: frames.reduce((total, frame) => total + frame.decodedBytes, 0),
      codecs: new Set(frames.map((frame) => frame.codecs.join(', ')).filter(Boolean)),
    };
  });
  columns.sort((left, right) => right.stored - left.stored);
  const rows = columns.map(({ name, type, stored, decoded, codecs }) => {
    const bar = element('meter', { max: columns[0].stored, value: stored });
    const ratio = stored > 0 ? `${(decoded / stored).toFixed(1)}×` : '';
    return tableRow([name, type.name, bar, size(stored), size(decoded), ratio, [...codecs].join(' or ')]);
  });
  const titles = ['Column', 'Type', '', 'Stored', 'Decoded', 'Ratio', 'Codecs'];
  return element('section', { id: 'columns', className: 'wide' }, [heading('Columns by size'), table(titles, rows)]);
}

/** Nothing, for a part without skip indexes. */
export function skipIndexesView({ part }: Inspection): HTMLElement[] {
  const rows = describeSkipIndexes(part).flatMap(({ name, files }) =>
    files.map((file) => tableRow([name, file.role, size(file.storedBytes), size(file.decodedBytes)])),
  );
  if (rows.length === 0) return [];
  const content = [heading('Skip indexes'), table(['Index', 'Holds', 'Stored', 'Decoded'], rows)];
  return [element('section', { id: 'skip-indexes', className: 'wide' }, content)];
}
