// The vector index beside ClickHouse's. Each builds one graph, once.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isolated } from '../isolate.js';
import type { Options } from '../options.js';
import { figure, markdownTable, whole } from '../page.js';
import { DIMENSIONS, embeddingSource, NEIGHBOUR_COUNT, writeEmbeddings } from './embeddings.js';
import type { Questions, VectorFigures } from './steps.js';

const SEARCHES_PER_RUN = 40;

const TIMES = {
  buildMs: 'Build the index, ms',
  firstSearchMs: 'First search, which loads it, ms',
  searchMs: 'Search, ms',
  filteredSearchMs: 'Search among half of the rows, ms',
} as const;

export async function measureVectors({ rows, runs }: Options, folder: string): Promise<string> {
  const [rowsPath, questionsPath] = ['embeddings.bin', 'questions.json'].map((name) => join(folder, name));
  const next = embeddingSource();
  const references = Array.from({ length: SEARCHES_PER_RUN * (runs + 1) }, () =>
    next().map((number) => Number(number.toFixed(4))),
  );
  const questions: Questions = {
    references: references.map((vector) => `[${Array.from(vector, (number) => number.toFixed(4))}]`),
    nearest: writeEmbeddings(rowsPath, rows, next, references.slice(0, SEARCHES_PER_RUN)),
  };
  writeFileSync(questionsPath, JSON.stringify(questions));
  const results: VectorFigures[] = [];
  for (const name of ['MergeTree', 'ClickHouse'] as const) {
    console.error(`Vector index of ${name}`);
    results.push(await isolated('measureVectorIndex', name, join(folder, `vectors-${name}`), rowsPath, questionsPath));
  }
  const [ours, theirs] = results;
  const times = (Object.keys(TIMES) as (keyof typeof TIMES)[]).map((key) => [
    TIMES[key],
    figure(ours[key]),
    figure(theirs[key]),
    (ours[key] / theirs[key]).toFixed(2),
  ]);
  const recall = [`Recall at ${NEIGHBOUR_COUNT}`, ...results.map((each) => each.recall.toFixed(3)), ''];
  const table = markdownTable(['Work', 'MergeTree', 'ClickHouse', 'Ratio'], [...times, recall]);
  return `${whole(rows)} vectors of ${DIMENSIONS} numbers.\n\n${table}`;
}
