import { appendFileSync, readFileSync } from 'node:fs';

export const HISTORY_SIZE = 1000;

/** The statements of earlier shells, a line for each. A file that cannot be read or written only means none. */
export class History {
  readonly #path: string;

  constructor(path: string) {
    this.#path = path;
  }

  /** The latest first. */
  read(): string[] {
    try {
      return readFileSync(this.#path, 'utf8').split('\n').filter(Boolean).slice(-HISTORY_SIZE).reverse();
    } catch {
      return [];
    }
  }

  add(entry: string): void {
    try {
      appendFileSync(this.#path, `${entry}\n`, { mode: 0o600 });
    } catch {}
  }
}

const STRING_OR_COMMENT = /'(?:[^'\\]|\\.)*'|`[^`]*`|"[^"]*"|--.*|\s*\n\s*/g;

/** The same statement on one line. A comment would swallow the rest of that, so it goes. */
export function onOneLine(text: string): string {
  const replace = (found: string): string =>
    /^['"`]/.test(found) ? found.replaceAll('\n', '\\n') : found.startsWith('--') ? '' : ' ';
  return text.replace(STRING_OR_COMMENT, replace).trim();
}
