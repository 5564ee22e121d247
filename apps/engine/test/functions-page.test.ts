import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

test('docs/functions.md lists what system.functions does', () => {
  const script = fileURLToPath(new URL('../scripts/write-functions-page.js', import.meta.url));
  const page = readFileSync(new URL('../../../docs/functions.md', import.meta.url), 'utf8');
  expect(page).toBe(execFileSync(process.execPath, [script, '--print'], { encoding: 'utf8' }));
});
