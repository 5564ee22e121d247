import type { EngineName } from '../engines/engine.js';
import { openEngine } from '../engines/open.js';
import { median, timed } from '../measure.js';
import { CREATE, insertLines, SEARCHES } from './log-lines.js';

export interface TextFigure {
  readonly work: string;
  readonly milliseconds: number;
  /** The rows that it gave, as JSON. */
  readonly answer: string;
}

export async function measureTextIndex(
  name: EngineName,
  directory: string,
  rowCount: number,
  runs: number,
): Promise<TextFigure[]> {
  const engine = await openEngine(name, directory);
  await engine.query(CREATE);
  const figures: TextFigure[] = [];
  async function measure(work: string, sql: string, count: number): Promise<void> {
    const timings = [];
    for (let run = 0; run < count; run++) timings.push(await timed(() => engine.query(sql)));
    const milliseconds = median(timings.map((timing) => timing.milliseconds));
    figures.push({ work, milliseconds, answer: JSON.stringify(timings[0].value) });
  }
  await measure('Make, index and insert the lines', insertLines(rowCount), 1);
  await measure('Merge them into one part', 'OPTIMIZE TABLE logs FINAL', 1);
  await measure('First search, which checks the posting lists', SEARCHES['Count a common token'], 1);
  for (const [work, sql] of Object.entries(SEARCHES)) await measure(work, sql, 2 * runs + 1);
  await engine.close();
  return figures;
}
