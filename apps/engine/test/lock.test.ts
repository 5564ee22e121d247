import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { escapeFileName } from '@mt/bytes';
import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { describe, expect, onTestFinished, test } from 'vitest';

const CONTAINER = ['unshare', '--map-root-user', '--pid', '--net', '--uts', '--kill-child', '--mount-proc'];
const hasContainers = spawnSync(CONTAINER[0], [...CONTAINER.slice(1), 'true']).status === 0;
const textOf = async (db, sql) => (await (await db.query(sql)).text()).trimEnd();
const longPath = () => join(temporaryFolder(), 'long'.repeat(30), 'é'.repeat(60));

/** A process that opens the directory, says how that went, and stays until it is killed. */
async function startWriter(directory, { prefix = [], before = '' } = {}) {
  const code = `${before}; const { open } = await import('@mt/engine'); process.stdin.resume();
    console.log(await open(${JSON.stringify(directory)}).then(() => 'opened', (error) => error.message));`;
  const [command, ...args] = [...prefix, process.execPath, '--input-type=module', '--eval', code];
  const child = spawn(command, args, { cwd: fileURLToPath(new URL('..', import.meta.url)) });
  const closed = once(child, 'close');
  const kill = () => {
    child.kill('SIGKILL');
    return closed;
  };
  onTestFinished(async () => void (await kill()));
  return { child, kill, outcome: String((await once(child.stdout, 'data'))[0]).trim() };
}

/** Changes what the lock says of its owner. A field that is `undefined` is left out. */
function editOwner(directory, changes) {
  const status = join(directory, 'status');
  const name = readdirSync(status).find((each) => !each.endsWith('.socket'));
  const [host, boot, namespace, pid, startTime, mount, token] = name.split('-');
  const fields = Object.values({ host, boot, namespace, pid, startTime, mount, token, ...changes });
  renameSync(join(status, name), join(status, fields.filter((field) => field !== undefined).join('-')));
}

function removeSockets(directory) {
  const status = join(directory, 'status');
  for (const name of readdirSync(status)) if (name.endsWith('.socket')) rmSync(join(status, name));
}

async function deadLock() {
  const directory = temporaryFolder();
  await (await startWriter(directory)).kill();
  return directory;
}

async function expectTakenOver(directory) {
  await (await open(directory)).close();
  expect(readdirSync(directory)).toEqual([]);
}

describe.runIf(process.platform === 'linux')('a lock', () => {
  test.runIf(hasContainers).each([temporaryFolder, longPath])(
    'of a container holds while it lives, and no longer',
    async (makePath) => {
      const directory = makePath();
      const first = await startWriter(directory, { prefix: CONTAINER });
      expect(first.outcome).toBe('opened');
      await expect(open(directory)).rejects.toThrow('in use by PID 1 ');
      await first.kill();
      const second = await startWriter(directory, { prefix: CONTAINER });
      expect(second.outcome).toBe('opened');
      await second.kill();
      await expectTakenOver(directory);
    },
  );

  test('of a live owner holds, whatever it says of itself, and while it is stopped', async () => {
    const directory = longPath();
    const { child } = await startWriter(directory);
    child.kill('SIGSTOP');
    editOwner(directory, { boot: 'another', pid: '4194303' });
    for (let attempt = 0; attempt < 3; attempt++) await expect(open(directory)).rejects.toThrow('in use by PID');
  });

  test('of another boot is taken only if the disk was local', async () => {
    const directory = await deadLock();
    editOwner(directory, { boot: 'another', mount: '53' });
    await expect(open(directory)).rejects.toThrow('mergetree unlock');
    editOwner(directory, { host: 'renamed', mount: 'local' });
    await expectTakenOver(directory);
  });

  test('is not taken by the silence of a socket behind another mount', async () => {
    const directory = await deadLock();
    editOwner(directory, { namespace: '1', mount: '53' });
    await expect(open(directory)).rejects.toThrow('mergetree unlock');
  });

  test('goes by the process where there can be no socket', async () => {
    const directory = temporaryFolder();
    const before = `const { Server } = await import('node:net');
      Server.prototype.listen = function () { setImmediate(() => this.emit('error', new Error('EOPNOTSUPP'))); }`;
    const writer = await startWriter(directory, { before });
    expect([writer.outcome, readdirSync(join(directory, 'status')).length]).toEqual(['opened', 1]);
    await expect(open(directory)).rejects.toThrow(`in use by PID ${writer.child.pid}`);
    await writer.kill();
    await expectTakenOver(directory);
  });

  test('of release 0.1.0 is understood', async () => {
    const directory = temporaryFolder();
    const writer = await startWriter(directory);
    removeSockets(directory);
    editOwner(directory, { mount: undefined, token: undefined });
    await expect(open(directory)).rejects.toThrow(`in use by PID ${writer.child.pid}`);
    await writer.kill();
    await expectTakenOver(directory);
    mkdirSync(join(directory, 'status'));
    writeFileSync(join(directory, 'status/elsewhere-another-1-1-1'), '');
    await expect(open(directory)).rejects.toThrow('PID 1 on elsewhere');
    editOwner(directory, { host: escapeFileName(hostname()) });
    await expectTakenOver(directory);
  });

  test('has one winner among those who take it at once', async () => {
    const directory = await deadLock();
    const opened = await Promise.allSettled(Array.from({ length: 8 }, () => open(directory)));
    const winners = opened.filter(({ status }) => status === 'fulfilled');
    expect(winners).toHaveLength(1);
    await winners[0].value.close();
    await (await startWriter(directory)).kill();
    const writers = await Promise.all(Array.from({ length: 4 }, () => startWriter(directory)));
    expect(writers.filter(({ outcome }) => outcome === 'opened')).toHaveLength(1);
  });

  test('that has lost all but a dead socket is free', async () => {
    const directory = await deadLock();
    editOwner(directory, { host: 'gone' });
    const status = join(directory, 'status');
    rmSync(
      join(
        status,
        readdirSync(status).find((name) => name.startsWith('gone-')),
      ),
    );
    await expectTakenOver(directory);
  });

  test.runIf(hasContainers)("of ClickHouse's keeps out a container that cannot see it", async () => {
    const clickhouse = openClickHouse();
    expect((await startWriter(clickhouse.directory, { prefix: CONTAINER })).outcome).toContain('in use by ClickHouse');
    clickhouse.close();
  });
});

test('a package that is loaded on first use still loads after a lock is released', () => {
  const code = `const { open } = await import('@mt/engine');
    await (await open(${JSON.stringify(temporaryFolder())})).close();
    await (await open(undefined, { config: '<clickhouse/>' })).close();`;
  const options = { cwd: fileURLToPath(new URL('..', import.meta.url)), encoding: 'utf8' } as const;
  expect(spawnSync(process.execPath, ['--input-type=module', '--eval', code], options).stderr).toBe('');
});

const replaceByCopy = (directory) => {
  renameSync(directory, `${directory}-old`);
  cpSync(`${directory}-old`, directory, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => !path.endsWith('.socket'),
  });
};

test.each([
  ['lock is removed', (directory) => rmSync(join(directory, 'status'), { recursive: true })],
  ['directory is moved', (directory) => renameSync(directory, `${directory}-old`)],
  ['directory is deleted', (directory) => rmSync(directory, { recursive: true })],
  ['directory is replaced', replaceByCopy],
])('a writer whose %s acknowledges nothing', async (_, disturb) => {
  const directory = join(temporaryFolder(), 'data');
  const db = await open(directory, { sync: false });
  await db.query('CREATE TABLE t ORDER BY x AS SELECT 1 AS x');
  await db.query('CREATE TABLE log ENGINE = Log AS SELECT 1 AS x');
  disturb(directory);
  for (const sql of [
    'INSERT INTO t VALUES (2)',
    'INSERT INTO log VALUES (2)',
    'TRUNCATE TABLE t',
    'ALTER TABLE t DELETE WHERE x = 1',
  ])
    await expect(db.query(sql), sql).rejects.toThrow('no longer holds the lock');
  for (const sql of ['CREATE DATABASE d', 'CREATE FUNCTION f AS x -> x'])
    await expect(db.query(sql), sql).rejects.toThrow('no longer holds the lock');
  await db.close();
});

test("a writer that lost its lock leaves its successor's rows and lock alone", async () => {
  const directory = temporaryFolder();
  const old = await open(directory);
  await old.query('CREATE TABLE t ORDER BY x AS SELECT 1 AS x');
  rmSync(join(directory, 'status'), { recursive: true });
  const db = await open(directory);
  await db.query('INSERT INTO t VALUES (2)');
  for (const sql of ['INSERT INTO t VALUES (4)', 'OPTIMIZE TABLE t FINAL', 'DROP TABLE t'])
    await expect(old.query(sql)).rejects.toThrow();
  await old.close();
  expect(existsSync(join(directory, 'status'))).toBe(true);
  await db.query('INSERT INTO t VALUES (8)');
  expect(await textOf(db, 'SELECT sum(x) FROM t')).toBe('11');
  await db.close();
});
