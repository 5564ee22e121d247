// The laws of the optional methods: each does what it should, or is refused by name.
import assert from 'node:assert/strict';
import { forAll, type Law } from '../law.js';
import { anyInserts } from './samples.js';
import type { LawRow, TableEngineSubject, TableMethod } from './subject.js';
import { Trial } from './trial.js';

const STATEMENTS: Readonly<Record<TableMethod, (table: string) => string>> = {
  insert: (table) => `INSERT INTO ${table} VALUES (1000, 'x', 1, [])`,
  truncate: (table) => `TRUNCATE TABLE ${table}`,
  alter: (table) => `ALTER TABLE ${table} ADD COLUMN added UInt8 DEFAULT 7`,
  mutate: (table) => `ALTER TABLE ${table} DELETE WHERE k % 2 = 0 SETTINGS mutations_sync = 1`,
  optimize: (table) => `OPTIMIZE TABLE ${table}`,
  check: (table) => `CHECK TABLE ${table} SETTINGS check_query_single_value_result = 1`,
  changePartitions: (table) => `ALTER TABLE ${table} DROP PARTITION ALL`,
};

type Inserts = [LawRow[], LawRow[]];

function methodLaw(
  subject: TableEngineSubject,
  name: string,
  work: (trial: Trial, inserts: Inserts) => Promise<void>,
): Law {
  return forAll(name, anyInserts, (inserts) =>
    Trial.run(subject, async (trial) => {
      await trial.start(inserts);
      await work(trial, inserts);
      await trial.assertModel();
      if (!subject.isPersistent) return;
      await trial.reopen();
      await trial.assertModel();
    }),
  );
}

function lawsByMethod(subject: TableEngineSubject): Record<Exclude<TableMethod, 'insert'>, Law> {
  const run = (trial: Trial, method: TableMethod) => trial.rows(STATEMENTS[method](trial.table));
  const emptiedBy =
    (method: TableMethod) =>
    async (trial: Trial, [rows]: Inserts) => {
      await run(trial, method);
      trial.model = [];
      if (!subject.takesOneInsert) await trial.assertModel();
      await trial.add(rows);
    };
  return {
    truncate: methodLaw(subject, 'is empty after TRUNCATE, and takes rows again', emptiedBy('truncate')),
    changePartitions: methodLaw(subject, 'is empty once its partitions are dropped', emptiedBy('changePartitions')),
    alter: methodLaw(subject, 'keeps its rows when a column comes and goes', async (trial) => {
      await run(trial, 'alter');
      await trial.rows(`SELECT added FROM ${trial.table} LIMIT 0`);
      await trial.rows(`ALTER TABLE ${trial.table} DROP COLUMN added`);
    }),
    mutate: methodLaw(subject, 'deletes the rows that match, and no others', async (trial) => {
      await run(trial, 'mutate');
      trial.model = trial.model.filter(({ k }) => k % 2 !== 0);
    }),
    optimize: methodLaw(subject, 'has the same rows after OPTIMIZE', async (trial) => {
      await run(trial, 'optimize');
    }),
    check: methodLaw(subject, 'passes CHECK TABLE', async (trial) => {
      assert.deepEqual(await run(trial, 'check'), [{ result: 1 }]);
    }),
  };
}

function refusalLaw(subject: TableEngineSubject): Law {
  const missing = (Object.keys(STATEMENTS) as TableMethod[]).filter((method) => !subject.methods.includes(method));
  async function check(trial: Trial): Promise<void> {
    await trial.start([[{ k: 2, s: 'a', n: null, tags: [1] }]]);
    const [engineName] = trial.engine.split(/\W/);
    const isByName = ({ name, message }: Error): boolean => name === 'NOT_IMPLEMENTED' && message.includes(engineName);
    for (const method of missing)
      await assert.rejects(trial.rows(STATEMENTS[method](trial.table)), isByName, `${method} is not refused by name`);
    await trial.assertModel();
  }
  return { name: 'refuses by name what it has no method for', check: () => Trial.run(subject, check) };
}

export function methodLaws(subject: TableEngineSubject): Law[] {
  const laws = lawsByMethod(subject);
  return [...subject.methods.flatMap((method) => (method === 'insert' ? [] : laws[method])), refusalLaw(subject)];
}
