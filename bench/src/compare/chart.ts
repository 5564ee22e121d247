// A bar for each engine and group: the geometric mean of its times over ClickHouse's.
import { ENGINES, type EngineName } from '../engines/engine.js';
import { geometricMean } from '../measure.js';
import type { Line } from './run.js';

const COLOURS: Record<EngineName, string> = {
  MergeTree: '#1f6feb',
  Cached: '#8db9f7',
  ClickHouse: '#aeb6bf',
  DuckDB: '#e3a008',
};
const WIDTH = 640;
const LEFT = 80;
const TOP = 64;
const MAX_BAR_LENGTH = 500;
const BAR_PITCH = 13;
const GROUP_PITCH = BAR_PITCH * (ENGINES.length + 1);

const text = (x: number, y: number, words: string, attributes = ''): string =>
  `<text x="${x}" y="${y}"${attributes}>${words}</text>`;

const bar = (x: number, y: number, width: number, engine: EngineName): string =>
  `<rect x="${x}" y="${y}" width="${width}" height="${BAR_PITCH - 2}" fill="${COLOURS[engine]}"/>`;

function groupBars(group: string, ratios: readonly number[], top: number, scale: number): string[] {
  const bars = ENGINES.flatMap((engine, index) => {
    const y = top + index * BAR_PITCH;
    const width = Math.ceil(ratios[index] * scale);
    return [bar(LEFT, y, width, engine), text(LEFT + width + 5, y + 10, ratios[index].toFixed(2), ' font-size="11"')];
  });
  return [text(LEFT - 10, top + BAR_PITCH + 10, group, ' text-anchor="end"'), ...bars];
}

export function comparisonChart(lines: readonly Line[]): string {
  const groups = [...new Set(lines.map(({ group }) => group))];
  const ratios = groups.map((group) => {
    const times = lines.filter((line) => line.group === group).map(({ milliseconds }) => milliseconds);
    return ENGINES.map((engine) => geometricMean(times.map((time) => time[engine] / time.ClickHouse)));
  });
  const scale = MAX_BAR_LENGTH / Math.max(...ratios.flat());
  const height = TOP + groups.length * GROUP_PITCH;
  const title = "Time over ClickHouse's (shorter is faster)";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    `<title>${title}</title>`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(LEFT, 22, title, ' font-weight="bold"'),
    ...ENGINES.flatMap((engine, index) => [
      bar(LEFT + index * 120, 35, 11, engine),
      text(LEFT + index * 120 + 16, 45, engine),
    ]),
    ...groups.flatMap((group, index) => groupBars(group, ratios[index], TOP + index * GROUP_PITCH, scale)),
    '</svg>\n',
  ].join('\n');
}
