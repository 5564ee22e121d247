// Granules run left to right, each as wide as the next. Under them, each stream's frames span the granules they hold.
import type { Frame } from '../model/frames.js';
import type { Inspection } from '../model/inspection.js';
import { framesHolding, piecesOf, type Stream } from '../model/streams.js';
import { count, size } from '../model/text.js';
import { button, element, paragraph } from './dom.js';
import { PAGE_GRANULES, pageOf, type Selection } from './selection.js';

const LEGEND =
  'A thin line is a mark, and a bar is a compressed frame, which is read whole. Yellow is what the key range reads, and red is damage.';

/** Where each frame starts and ends, in granules from the page's left edge. */
function extentsOf(stream: Stream, page: readonly number[]): Map<Frame, { left: number; right: number }> {
  const extents = new Map<Frame, { left: number; right: number }>();
  for (const [slot, granule] of page.entries()) {
    const pieces = piecesOf(stream, granule);
    const totalBytes = pieces.reduce((total, piece) => total + piece.sizeBytes, 0);
    let edge = slot;
    for (const { frame, sizeBytes } of pieces) {
      const left = extents.get(frame)?.left ?? edge;
      edge += totalBytes > 0 ? sizeBytes / totalBytes : 1 / pieces.length;
      extents.set(frame, { left, right: edge });
    }
  }
  return extents;
}

function describe({ offsetBytes, endBytes, decodedBytes, codecs, isDamaged }: Frame, file: string): string {
  const content = isDamaged ? 'damaged' : `${codecs.join(', ')}, ${size(decodedBytes)} decoded`;
  return `${file}, bytes ${offsetBytes} to ${endBytes - 1}: ${content}`;
}

function laneOf(stream: Stream, page: readonly number[], lit: ReadonlySet<number>): HTMLElement {
  if (!stream.file.marks) return element('div', { className: 'error' }, ['Its marks are damaged']);
  const percent = (granules: number): string => `${(100 * granules) / page.length}%`;
  const read = framesHolding(
    stream,
    page.filter((granule) => lit.has(granule)),
  );
  const bars = [...extentsOf(stream, page)].map(([frame, { left, right }]) => {
    const bar = element('div', { className: 'frame', title: describe(frame, stream.file.name) });
    bar.classList.toggle('lit', read.has(frame));
    bar.classList.toggle('damaged', frame.isDamaged);
    Object.assign(bar.style, { left: percent(left), width: percent(right - left) });
    return bar;
  });
  const lane = element('div', { className: 'lane' }, bars);
  lane.style.setProperty('--granule-width', percent(1));
  return lane;
}

function pager(page: readonly number[], granuleCount: number, choose: (granule: number) => void): HTMLElement[] {
  if (granuleCount <= PAGE_GRANULES) return [];
  const first = page[0];
  const next = page[0] + page.length;
  const jump = element('input', { type: 'number', min: '0', max: `${granuleCount - 1}`, required: true });
  jump.onchange = () => jump.reportValidity() && choose(jump.valueAsNumber);
  return [
    element('div', { className: 'controls' }, [
      button('Earlier', () => choose(first - PAGE_GRANULES), first === 0),
      button('Later', () => choose(next), next === granuleCount),
      element('label', {}, ['Go to granule', jump]),
      `Granules ${first} to ${next - 1} of ${granuleCount}`,
    ]),
  ];
}

export function pictureOf(
  inspection: Inspection,
  selection: Selection,
  choose: (granule: number) => void,
): HTMLElement[] {
  const { granules, streams, damaged } = inspection;
  const page = pageOf(selection, granules);
  const cells = page.map((granule) => {
    const cell = button(`${granule}`, () => choose(granule));
    const rowCount = granules.starts[granule + 1] - granules.starts[granule];
    cell.title = `Granule ${granule}: ${count(rowCount, 'row')}`;
    cell.ariaPressed = `${granule === selection.chosen}`;
    cell.className = 'granule';
    cell.classList.toggle('lit', selection.lit.has(granule));
    cell.classList.toggle('damaged', damaged.has(granule));
    return cell;
  });
  const picture = element('div', { className: 'picture' }, [
    element('span', {}, ['Granules']),
    element('div', { className: 'granules' }, cells),
    ...streams.flatMap((stream) => [element('span', {}, [stream.label]), laneOf(stream, page, selection.lit)]),
  ]);
  return [picture, paragraph(LEGEND, 'note'), ...pager(page, granules.count, choose)];
}
