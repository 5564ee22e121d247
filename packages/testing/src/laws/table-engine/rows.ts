// The laws of reading and writing rows.
import assert from 'node:assert/strict';
import { type Block, blockFromObjects } from '@mt/columns';
import fc from 'fast-check';
import { forAll, type Law } from '../law.js';
import { anyColumns, anyInserts, anyRowFilter, FIELDS } from './samples.js';
import type { LawRow, TableEngineSubject } from './subject.js';
import { Trial } from './trial.js';

/** Past this many rows in one insert, an engine has been handed some before the insert ends. */
const MANY_ROWS = 70_000;
/** A result of more than a few rows of this width is not read ahead, so its query is still running. */
const PADDING_BYTES = 1_000_000;
/** So low a limit keeps a query's blocks small, and the end of the table unread. */
const MEMORY_LIMIT_BYTES = 90_000_000;

function plainRows(first: number, count: number): LawRow[] {
  return Array.from({ length: count }, (_, index) => ({ k: first + index, s: 'x', n: 1, tags: [] }));
}

async function failInsert({ database, table }: Trial, block: Block): Promise<void> {
  async function* failing(): AsyncGenerator<Block> {
    yield block;
    throw new Error('The source broke');
  }
  await assert.rejects(database.insert(table, failing() as never), /The source broke/);
}

let failingBlocks: readonly Block[] | undefined;

function failedInsertLaw(subject: TableEngineSubject): Law {
  async function check(trial: Trial): Promise<void> {
    failingBlocks ??= [plainRows(100, 3), plainRows(1000, MANY_ROWS)].map((rows) => blockFromObjects(FIELDS, rows));
    await trial.create();
    if (!subject.takesOneInsert) await trial.add(plainRows(0, 5));
    for (const block of failingBlocks) await failInsert(trial, block);
    await trial.add(plainRows(5, 5));
    await trial.assertModel();
    if (!subject.isPersistent) return;
    await trial.reopen();
    await trial.assertModel();
  }
  return { name: 'keeps nothing of an insert that fails', check: () => Trial.run(subject, check) };
}

function snapshotLaw(subject: TableEngineSubject): Law {
  async function check(trial: Trial): Promise<void> {
    await trial.start([plainRows(0, 6), ...plainRows(6, 7).map((row) => [row])]);
    const expected = trial.model.map(({ k }) => ({ k }));
    const running = await trial.database.query(
      `SELECT k, repeat(s, ${PADDING_BYTES}) FROM ${trial.table} SETTINGS max_memory_usage = ${MEMORY_LIMIT_BYTES}`,
    );
    await trial.add(plainRows(20, 2));
    if (subject.methods.includes('truncate')) await trial.rows(`TRUNCATE TABLE ${trial.table}`);
    trial.assertSame(
      (await running.rows()).map(({ k }) => ({ k })),
      expected,
    );
  }
  return { name: 'shows a running query one snapshot', check: () => Trial.run(subject, check) };
}

export function rowLaws(subject: TableEngineSubject): Law[] {
  const { methods, holds = 'rows', takesOneInsert } = subject;
  const queries = fc.array(fc.tuple(anyColumns, anyRowFilter), { minLength: 4, maxLength: 4 });
  return [
    forAll('reads back what was inserted', anyInserts, (inserts) =>
      Trial.run(subject, async (trial) => {
        await trial.start(inserts);
        await trial.assertModel();
        assert.deepEqual(await trial.rows(`SELECT toUInt32(count()) AS n FROM ${trial.source}`), [
          { n: trial.model.length },
        ]);
      }),
    ),
    forAll('agrees with a model on any columns under any filter', fc.tuple(anyInserts, queries), ([inserts, drawn]) =>
      Trial.run(subject, async (trial) => {
        await trial.start(inserts);
        for (const [names, { sql, evaluate }] of drawn) {
          const expected = trial.model
            .filter(evaluate)
            .map((row) => Object.fromEntries(names.map((name) => [name, row[name]])));
          trial.assertSame(await trial.rows(`SELECT ${names} FROM ${trial.source} WHERE ${sql}`), expected);
        }
      }),
    ),
    ...(methods.includes('insert') ? [failedInsertLaw(subject)] : []),
    ...(holds === 'rows' && !takesOneInsert ? [snapshotLaw(subject)] : []),
  ];
}
