// Chooses among the ways to split a delimited text. The one that its name implies wins whenever it reads cleanly.
import type { Dialect } from '../text/dialect.js';
import type { Header } from './find-header.js';
import { isValue, type SampleRow } from './sample-rows.js';

export interface Candidate {
  readonly dialect: Dialect;
  readonly rows: readonly SampleRow[];
  readonly header: Header | undefined;
  /** Whether ClickHouse could have written the text so. */
  readonly isExported: boolean;
  /** Whether, with no header, it has a field for each known column. */
  readonly fitsTable: boolean;
}

const tableRows = ({ rows, header }: Candidate): readonly SampleRow[] => rows.slice(header?.index ?? 0);
export const widthOf = (candidate: Candidate): number => tableRows(candidate)[0]?.cells.length ?? 0;

/** The share of the rows that are as wide as the first. A row may end with a delimiter. */
function evenShare(candidate: Candidate): number {
  const width = widthOf(candidate);
  const rows = tableRows(candidate);
  const isEven = ({ cells }: SampleRow): boolean =>
    cells.length === width || (width > 1 && cells.length === width + 1 && cells[width] === '');
  return rows.filter(isEven).length / Math.max(rows.length, 1);
}

const isClean = (candidate: Candidate): boolean => !candidate.header?.index && evenShare(candidate) === 1;

const hasOnlyOwnCommas = (cell: string): boolean => isValue(cell) || !/,(?! )/.test(cell);

/** Whether the rival shows each of the other's delimiters to be a decimal comma, or the comma of a sentence. */
function explainsAway(rival: Candidate, delimiter: string): boolean {
  if (delimiter !== ',' || widthOf(rival) < 2 || !isClean(rival)) return false;
  const isProse = (written: string): boolean => written[0] === ' ';
  // In `1,2;3`, the comma may as well part a number from a list.
  const isAfterFirst = rival.rows.some(({ cells }) => cells.slice(1).some((cell) => cell.includes(',')));
  return (
    isAfterFirst && rival.rows.every(({ cells, written }) => cells.every(hasOnlyOwnCommas) && !written.some(isProse))
  );
}

/** Whether a text that reads cleanly as one column is a table all the same. Tab-separated text leaves commas bare. */
function splitsOneColumn(rival: Candidate, plain: Candidate): boolean {
  const needsProof = Boolean(rival.header?.index) || plain.dialect.family === 'TSV';
  return widthOf(rival) > 1 && evenShare(rival) > 0.5 && (!needsProof || rival.header?.isProven === true);
}

/** Whether it reads as one column what is mostly rows of commas. A table with a bad line is better reported as that. */
function hidesTable(candidate: Candidate): boolean {
  const { rows } = candidate;
  return widthOf(candidate) === 1 && rows.filter(({ cells }) => !hasOnlyOwnCommas(cells[0])).length * 2 > rows.length;
}

/** Above 0 for the plain reading where it is clean, and for a rival that accounts for it. */
function standing(candidate: Candidate, plain: Candidate): number {
  if (!isClean(plain)) return candidate !== plain && hidesTable(candidate) ? -1 : 0;
  if (candidate === plain) return 1;
  const wins =
    widthOf(plain) > 1 ? explainsAway(candidate, plain.dialect.delimiter) : splitsOneColumn(candidate, plain);
  return wins ? 2 : 0;
}

/** Better is greater, by the first number that differs. */
function scoreOf(candidate: Candidate, plain: Candidate): number[] {
  const { header } = candidate;
  const width = widthOf(candidate);
  return [
    header?.matchCount ?? 0,
    Number(candidate.fitsTable),
    standing(candidate, plain),
    Number(width > 1),
    evenShare(candidate),
    header && width > 1 ? width : 0,
    Number(width <= 1 && candidate === plain),
  ];
}

/** `plain` is among the candidates. Of two that fit equally well, the earlier is chosen. */
export function chooseReading(candidates: readonly Candidate[], plain: Candidate): Candidate {
  const scored = candidates.map((candidate) => ({ candidate, score: scoreOf(candidate, plain) }));
  return scored.reduce((best, next) => {
    const place = next.score.findIndex((number, index) => number !== best.score[index]);
    return place >= 0 && next.score[place] > best.score[place] ? next : best;
  }).candidate;
}
