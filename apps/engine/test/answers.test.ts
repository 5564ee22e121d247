// Cases whose right answer is not ClickHouse's, so each file in answers/ records it. A case is a paragraph that starts
// with a comment, and has a database of its own. After a statement, `-->` gives its rows, parted by ` / `, and `--!`
// some words of its error. Any other statement must succeed and give no rows.
import { readdirSync, readFileSync } from 'node:fs';
import { open } from '@mt/engine';
import { describe, expect, test } from 'vitest';

const folder = new URL('answers/', import.meta.url);
const STATEMENT = /^(?!--)(.+?);(?: --([>!]) ([^\n]*))?$/gms;

describe.each(readdirSync(folder))('%s', (file) => {
  const cases = readFileSync(new URL(file, folder), 'utf8').trim().split('\n\n');
  test.each(cases.map((text) => [text.slice(3, text.indexOf('\n')), text]))('%s', async (_, text) => {
    await using database = await open();
    for (const [, sql, mark, expected = ''] of text.matchAll(STATEMENT)) {
      const answer = database.query(sql).then((result) => result.text());
      if (mark === '!') await expect(answer, sql).rejects.toThrow(expected);
      else expect((await answer).trimEnd().replaceAll('\t', ' ').replaceAll('\n', ' / '), sql).toBe(expected);
    }
  });
});
