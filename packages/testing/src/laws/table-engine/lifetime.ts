// The laws of a table's definition and of its life, from CREATE to DROP.
import assert from 'node:assert/strict';
import { forAll, type Law } from '../law.js';
import { anyInserts } from './samples.js';
import type { TableEngineSubject } from './subject.js';
import { Trial } from './trial.js';

const HIDDEN = '[HIDDEN]';
const SOME_ROWS = [[{ k: 2, s: 'a', n: null, tags: [1] }], [{ k: 1, s: '', n: 3, tags: [] }]];

async function checkDrop(trial: Trial): Promise<void> {
  const before = await trial.files();
  await trial.start(SOME_ROWS);
  await trial.assertModel();
  await trial.rows(`DROP TABLE ${trial.table}`);
  const others = await trial.rows(
    "SELECT name, toString(uuid) FROM system.tables WHERE database NOT IN ('system', 'information_schema', 'INFORMATION_SCHEMA')",
  );
  const marks = others.flatMap((row) => Object.values(row).map(String));
  await trial.database.close();
  // The files at the top, and a database's own, are made by the first write of any table.
  const isShared = (path: string): boolean => !path.includes('/') || /^metadata\/[^/]+$/.test(path);
  const left = (await trial.files()).filter(
    (path) => !before.includes(path) && !isShared(path) && !marks.some((mark) => path.includes(mark)),
  );
  assert.deepEqual(left, []);
}

async function checkUndeclared(trial: Trial, { hasParts }: TableEngineSubject): Promise<void> {
  const [call, settings] = trial.engine.split(' SETTINGS ');
  const more = settings ? `${settings}, ` : '';
  await assert.rejects(trial.create(`${call} SETTINGS ${more}no_such_setting = 1`), /no_such_setting/);
  for (const clause of hasParts ? [] : ['ORDER BY', 'PARTITION BY', 'PRIMARY KEY'])
    await assert.rejects(
      trial.create(`${call} ${clause} k${settings ? ` SETTINGS ${settings}` : ''}`),
      new RegExp(clause),
    );
  assert.deepEqual(await trial.rows(`EXISTS TABLE ${trial.table}`), [{ result: 0 }]);
}

async function checkCreation(trial: Trial, { secrets = [] }: TableEngineSubject): Promise<void> {
  const shown = async (): Promise<string> =>
    String((await trial.rows(`SHOW CREATE TABLE ${trial.table}`))[0].statement);
  await trial.create();
  const text = await shown();
  const listed = await (await trial.database.query('SELECT * FROM system.tables')).text();
  assert.deepEqual(
    secrets.filter((secret) => text.includes(secret) || listed.includes(secret)),
    [],
  );
  assert.equal(text.split(HIDDEN).length - 1, secrets.length, `Other things than the secrets are hidden in ${text}`);
  await trial.rows(`DROP TABLE ${trial.table}`);
  await trial.rows(secrets.reduce((statement, secret) => statement.replace(HIDDEN, () => secret), text));
  assert.equal(await shown(), text);
  await trial.add(SOME_ROWS.flat());
  await trial.assertModel();
}

export function lifetimeLaws(subject: TableEngineSubject): Law[] {
  const once = (name: string, check: (trial: Trial, subject: TableEngineSubject) => Promise<void>): Law => ({
    name,
    check: () => Trial.run(subject, (trial) => check(trial, subject)),
  });
  const surviving = (name: string, keepsRows: boolean, step: (trial: Trial) => Promise<void>): Law =>
    forAll(name, anyInserts, ([first, second]) =>
      Trial.run(subject, async (trial) => {
        await trial.start([first]);
        await step(trial);
        if (!keepsRows) trial.model = [];
        if (!subject.takesOneInsert) await trial.add(second);
        await trial.assertModel();
      }),
    );
  const outcome = subject.isPersistent ? 'keeps its rows' : 'starts empty';
  return [
    surviving(`${outcome} when the database is opened again`, subject.isPersistent, (trial) => trial.reopen()),
    surviving(`${outcome} after DETACH and ATTACH`, subject.isPersistent, async (trial) => {
      await trial.rows(`DETACH TABLE ${trial.table}`);
      await trial.rows(`ATTACH TABLE ${trial.table}`);
    }),
    surviving('keeps its rows under a new name', true, async (trial) => {
      await trial.rows(`RENAME TABLE ${trial.table} TO renamed`);
      trial.table = 'renamed';
    }),
    once('leaves no file when it is dropped', checkDrop),
    ...(subject.createStatement
      ? []
      : [once('refuses a clause or a setting that it has not declared', checkUndeclared)]),
    once('is made again by SHOW CREATE, which hides just its secrets', checkCreation),
  ];
}
