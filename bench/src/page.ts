// Figures as Markdown, and their places in docs/performance.md.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';

const PAGE = new URL('../../docs/performance.md', import.meta.url);
const CHART = new URL('../../docs/performance.svg', import.meta.url);

export const whole = (value: number): string => Math.round(value).toLocaleString('en-US');
export const figure = (value: number): string => (value < 100 ? value.toFixed(1) : whole(value));

/** The first `labelCount` columns are aligned to the left, and the rest to the right. */
export function markdownTable(head: readonly string[], rows: readonly string[][], labelCount = 1): string {
  const widths = head.map((title, column) => Math.max(title.length, ...rows.map((row) => row[column].length)));
  const rule = widths.map((width, column) => (column < labelCount ? '-' : ':').padStart(width, '-'));
  const padded = (cell: string, column: number): string =>
    column < labelCount ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return [head, rule, ...rows].map((row) => `| ${row.map(padded).join(' | ')} |`).join('\n');
}

export function describeMachine(): string {
  const hardware = `${availableParallelism()} cores of ${cpus()[0].model.trim()} with ${whole(totalmem() / 2 ** 30)} GiB`;
  return `Measured on ${hardware}, under ${type()} and Node ${process.versions.node}.`;
}

export function replaceSection(page: string, name: string, text: string): string {
  const opening = `<!-- ${name} -->`;
  const closing = `<!-- /${name} -->`;
  const start = page.indexOf(opening);
  const end = page.indexOf(closing);
  if (start < 0 || end < start) throw new Error(`The page needs ${opening} and then ${closing}`);
  return `${page.slice(0, start)}${opening}\n\n${text}\n\n${page.slice(end)}`;
}

export function writeSection(name: string, text: string): void {
  writeFileSync(PAGE, replaceSection(readFileSync(PAGE, 'utf8'), name, text));
}

export const writeChart = (svg: string): void => writeFileSync(CHART, svg);
