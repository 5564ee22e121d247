import { open } from '@mt/engine';
import { CommitLog } from '@mt/table';
import { FragileDisk } from '@mt/testing';

const OPTIONS = { threads: 0, timeZone: 'UTC' };
export const DETACHED = 'Detached parts:';
export const LOSES_NOTHING = () => 0;
export const LOSES_ALL = () => 0.99;

export function seeded(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

const tiers = { volumes: { hot: { disk: 'default' }, cold: { disk: 'cold' } } };

/** The second disk is a folder of the first, so that one power cut strikes both. */
export function openOn(disk, options) {
  const cold = { name: 'cold', root: disk.root.at('cold'), capabilities: disk.capabilities, space: () => disk.space() };
  return open(disk, {
    ...OPTIONS,
    disks: [cold],
    config: { storage_configuration: { policies: { tiers } } },
    ...options,
  });
}

const rowsOf = async (database, sql) => (await database.query(sql)).rows();
const textOf = async (database, sql) => (await database.query(sql)).text();
const ALL_TABLES = "FROM system.tables WHERE database NOT IN ('system', 'information_schema', 'INFORMATION_SCHEMA')";
const OWN_TABLES = `${ALL_TABLES} AND name NOT LIKE '.inner%'`;

/** All that a user can see, as text. */
export async function stateOf(database) {
  const lines = [await textOf(database, 'SELECT name FROM system.databases ORDER BY name')];
  for (const { table, definition } of await rowsOf(
    database,
    `SELECT database || '.' || name AS table, create_table_query AS definition ${OWN_TABLES} ORDER BY 1`,
  ))
    lines.push(table, definition, await textOf(database, `SELECT * FROM ${table} ORDER BY ALL`));
  lines.push(await textOf(database, "SELECT partition FROM system.parts WHERE active AND disk_name = 'cold'"));
  lines.push(
    DETACHED,
    await textOf(database, 'SELECT DISTINCT table, partition_id FROM system.detached_parts ORDER BY ALL'),
  );
  lines.push(await textOf(database, 'SELECT table, command FROM system.mutations ORDER BY ALL'));
  return lines.join('\n');
}

/** A disk on which the statements have run, and are durable. */
export async function diskAfter(statements) {
  const disk = new FragileDisk();
  await disk.root.makeFolder('cold');
  const database = await openOn(disk);
  for (const sql of statements) await database.query(sql);
  await database.close();
  return disk.afterPowerCut(LOSES_NOTHING);
}

export async function stateOn(disk, options) {
  const database = await openOn(disk, options);
  return stateOf(database).finally(() => database.close());
}

/** Writes to every table, closes, and lists what should not be on the disk then: litter, and torn files. */
export async function litterAfterWrite(database, disk) {
  const tables = await rowsOf(database, `SELECT database, name, toString(uuid) AS uuid, engine ${ALL_TABLES}`);
  const owners = [...tables, ...(await rowsOf(database, 'SELECT toString(uuid) AS uuid FROM system.databases'))].map(
    ({ uuid }) => uuid,
  );
  await database.query('CREATE TABLE default.probe (k UInt8) ENGINE = Memory');
  for (const { database: owner, name } of tables.filter(({ engine }) => engine.endsWith('MergeTree'))) {
    const [column] = await rowsOf(database, `DESCRIBE ${owner}.\`${name}\``);
    await database.query(`INSERT INTO ${owner}.\`${name}\` (${column.name}) VALUES (99)`);
  }
  owners.push(
    ...(await rowsOf(database, 'SELECT toString(uuid) AS uuid FROM system.databases')).map(({ uuid }) => uuid),
  );
  await database.close();
  const reader = await openOn(disk, { readonly: true });
  const active = (await rowsOf(reader, 'SELECT name FROM system.parts WHERE active')).map(({ name }) => name);
  await reader.close();
  const torn = disk.tornPaths();
  return disk.paths().filter((path) => {
    if (torn.includes(path)) return true;
    const [top, , uuid, inner] = path.replace(/^cold\//, '').split('/');
    if (top !== 'store') return /^mergetree-(?!limbo$|zone\.json$)/.test(path);
    if (inner === undefined) return uuid !== undefined && !owners.includes(uuid);
    return (
      !owners.includes(uuid) ||
      !(active.includes(inner) || /^(detached|format_version.txt|.*\.sql|mutation_\d+.txt)$/.test(inner))
    );
  });
}

/** None may outlive a clean close: a later part can take the name of one that was removed. */
export async function recordedRemovals(disk) {
  const log = await CommitLog.open(disk.root, { readonly: true });
  return (await log.recordedSteps()).flatMap(({ removals }) => removals);
}

/** Collects the disk as power cuts would leave it. Two that hold the same are kept once. */
export class PowerCuts {
  readonly disks = new Map();

  constructor(disk, fates) {
    this.disk = disk;
    this.fates = fates;
  }

  take(moment) {
    for (const fate of this.fates) {
      const left = this.disk.afterPowerCut(fate);
      const key = `${moment.isAcknowledged} ${moment.isClosed} ${left.fingerprint()}`;
      if (!this.disks.has(key)) this.disks.set(key, { disk: left, ...moment });
    }
  }
}

/** Runs a statement and closes, with a power cut before every call while `isCutting`. `fault` may also make calls fail. */
export async function cutsDuring(base, sql, fates, fault = () => undefined, isCutting = () => true) {
  const disk = base.afterPowerCut(LOSES_NOTHING);
  const database = await openOn(disk);
  const cuts = new PowerCuts(disk, fates);
  const calls = [];
  let isAcknowledged = false;
  disk.beforeCall = (call) => {
    if (isCutting()) cuts.take({ isAcknowledged, place: `before call ${calls.length}, ${call.kind} ${call.path}` });
    calls.push(call);
    return fault(call, calls);
  };
  await database.query(sql);
  isAcknowledged = true;
  cuts.take({ isAcknowledged, place: 'when acknowledged' });
  const newState = await stateOf(database);
  await database.close();
  cuts.take({ isAcknowledged, isClosed: true, place: 'after closing' });
  return { cuts: [...cuts.disks.values()], calls, newState };
}
