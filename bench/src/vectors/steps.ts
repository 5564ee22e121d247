import { readFileSync } from 'node:fs';
import { type EngineName, sqlString } from '../engines/engine.js';
import { openEngine } from '../engines/open.js';
import { median, timed } from '../measure.js';
import { DIMENSIONS, NEIGHBOUR_COUNT } from './embeddings.js';

/** The text of each vector to search for, and the true nearest of the first few. */
export interface Questions {
  readonly references: readonly string[];
  readonly nearest: readonly (readonly number[])[];
}

export interface VectorFigures {
  readonly buildMs: number;
  readonly firstSearchMs: number;
  readonly searchMs: number;
  readonly filteredSearchMs: number;
  readonly recall: number;
}

export async function measureVectorIndex(
  name: EngineName,
  directory: string,
  rowsPath: string,
  questionsPath: string,
): Promise<VectorFigures> {
  const { references, nearest } = JSON.parse(readFileSync(questionsPath, 'utf8')) as Questions;
  const engine = await openEngine(name, directory);
  const columns = 'id UInt32, vector Array(Float32)';
  await engine.query(`CREATE TABLE embeddings (${columns}) ENGINE = MergeTree ORDER BY id`);
  await engine.query(`INSERT INTO embeddings SELECT * FROM file(${sqlString(rowsPath)}, RowBinary, '${columns}')`);
  await engine.query('OPTIMIZE TABLE embeddings FINAL');
  await engine.query(
    `ALTER TABLE embeddings ADD INDEX near vector TYPE vector_similarity('hnsw', 'cosineDistance', ${DIMENSIONS})`,
  );
  const build = await timed(() =>
    engine.query('ALTER TABLE embeddings MATERIALIZE INDEX near SETTINGS mutations_sync = 1'),
  );

  async function searchAll(
    some: readonly string[],
    where = '',
  ): Promise<{ milliseconds: number; value: unknown[][] }[]> {
    const searches = [];
    for (const reference of some) {
      const sql = `SELECT id FROM embeddings ${where} ORDER BY cosineDistance(vector, ${reference}) LIMIT ${NEIGHBOUR_COUNT}`;
      searches.push(await timed(() => engine.query(`${sql} SETTINGS force_data_skipping_indices = 'near'`)));
    }
    return searches;
  }
  const checked = await searchAll(references.slice(0, nearest.length));
  const plain = await searchAll(references.slice(nearest.length));
  const filtered = await searchAll(references.slice(0, nearest.length), 'WHERE id % 2 = 0');
  await engine.close();
  const hits = checked.flatMap(({ value }, place) => value.filter(([id]) => nearest[place].includes(id as number)));
  return {
    buildMs: build.milliseconds,
    firstSearchMs: checked[0].milliseconds,
    searchMs: median(plain.map(({ milliseconds }) => milliseconds)),
    filteredSearchMs: median(filtered.map(({ milliseconds }) => milliseconds)),
    recall: hits.length / nearest.flat().length,
  };
}
