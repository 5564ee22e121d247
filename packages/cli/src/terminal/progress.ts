import type { Progress } from '@mt/database';

/** Work that ends sooner would only make the line flicker. */
const QUIET_MS = 300;
const MAX_BAR_CELLS = 30;
const CLEAR_LINE = '\r\x1b[K';
const COUNT_UNITS = ['', ' thousand', ' million', ' billion', ' trillion'];
const BYTE_UNITS = [' B', ' KB', ' MB', ' GB', ' TB'];

function scaled(number: number, units: readonly string[]): string {
  const step = Math.min(Math.floor(Math.log10(Math.max(number, 1)) / 3), units.length - 1);
  return (step === 0 ? Math.round(number) : (number / 1000 ** step).toFixed(2)) + units[step];
}

export const rowsText = (count: number): string => (count === 1 ? '1 row' : `${scaled(count, COUNT_UNITS)} rows`);

/** Such as `3.00 million rows, 24.00 MB (96.77 million rows/s)`. */
export function readText({ rowsRead, bytesRead, elapsedMs }: Progress): string {
  const rate = scaled((rowsRead * 1000) / Math.max(elapsedMs, 0.001), COUNT_UNITS);
  return `${rowsText(rowsRead)}, ${scaled(bytesRead, BYTE_UNITS)} (${rate} rows/s)`;
}

/** One line on standard error, drawn again and again. */
export class ProgressLine {
  #isShown = false;

  show(progress: Progress): void {
    if (progress.elapsedMs < QUIET_MS) return;
    const { share } = progress;
    const width = (process.stderr.columns || 80) - 1;
    const text = `Read ${readText(progress)}`;
    const cellCount = Math.max(Math.min(width - text.length - ' 100% '.length, MAX_BAR_CELLS), 0);
    const bar =
      share === undefined
        ? ''
        : `${'█'.repeat(share * cellCount).padEnd(cellCount, '░')} ${String(Math.floor(share * 100)).padStart(3)}% `;
    process.stderr.write(CLEAR_LINE + (bar + text).slice(0, width));
    this.#isShown = true;
  }

  clear(): void {
    if (this.#isShown) process.stderr.write(CLEAR_LINE);
    this.#isShown = false;
  }
}
