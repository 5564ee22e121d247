// For tests in which the two engines take turns with one directory.
import { open } from '@mt/engine';
import { openClickHouse } from '@mt/testing';

export const textOf = async (db, sql) => (await (await db.query(sql)).text()).replace(/\n$/, '');

export async function runAll(db, script) {
  for (const sql of script.split(';')) await db.query(sql);
}

/** `use` is given a function that runs a statement, and gives its output. */
export async function withEngine(name, directory, use) {
  const engine = name === 'ours' ? await open(directory, { threads: 0, timeZone: 'UTC' }) : openClickHouse(directory);
  try {
    return await use((sql) => (name === 'ours' ? textOf(engine, sql) : engine.text(sql)));
  } finally {
    await engine.close();
  }
}
