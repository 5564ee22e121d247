import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const candidates = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)));

/** The browser for the inspector's test, if there is one. */
export const chromiumProgram = process.env.CHROMIUM || candidates.find((path) => existsSync(path));
