// Times each call in both engines, in turn, and compares their answers.
import { join } from 'node:path';
import { type Engine, sqlString } from '../engines/engine.js';
import { openEngine } from '../engines/open.js';
import { type Call, callsOf, type Listed, whyUntimed } from './calls.js';
import { COLUMNS, columnsUsedBy } from './columns.js';

export interface Timing {
  readonly name: string;
  readonly text: string;
  /** Processor time in milliseconds. */
  readonly ours: number;
  readonly theirs: number;
  /** An engine's error, or how the answers differ. */
  readonly problem?: string;
  readonly excuse?: string;
}

export interface Sweep {
  readonly timings: readonly Timing[];
  /** The reason, by function. */
  readonly untimed: Readonly<Record<string, string>>;
}

const CHECKED_ROWS = 2000;
/** No further run starts once a call has had this long in an engine. */
const ENOUGH_MS = 120;
/** That of a Float32, which either engine may sum in another order. */
const TOLERANCE = 1e-5;
const NUMBER = /(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)/;

async function functionsOf(engine: Engine, names: readonly string[] | undefined): Promise<Listed[]> {
  const rows = await engine.query("SELECT name, is_aggregate FROM system.functions WHERE alias_to = '' ORDER BY name");
  const all = rows.map(([name, isAggregate]) => ({ name: String(name), isAggregate: Boolean(isAggregate) }));
  const unknown = names?.find((name) => !all.some((listed) => listed.name === name));
  if (unknown !== undefined) throw new Error(`--names takes the main names of functions, not "${unknown}"`);
  return all.filter(({ name }) => names?.includes(name) ?? true);
}

/** ClickHouse writes the rows, and each engine loads them into one part. */
async function load([ours, theirs]: Engine[], calls: readonly Call[], rows: number, folder: string): Promise<void> {
  const file = `file(${sqlString(join(folder, 'sample.native'))}, 'Native')`;
  const columns = columnsUsedBy(calls.map(({ text }) => text)).map((name) => `${COLUMNS[name]} AS ${name}`);
  await theirs.query(`INSERT INTO FUNCTION ${file} SELECT ${columns.join(', ')} FROM numbers(${rows})`);
  for (const engine of [ours, theirs]) {
    await engine.query(`CREATE TABLE sample ENGINE = MergeTree ORDER BY id AS SELECT * FROM ${file}`);
    await engine.query('OPTIMIZE TABLE sample FINAL');
    await engine.query('SET max_threads = 1, use_uncompressed_cache = 0');
  }
  await theirs.query('SET allow_experimental_time_series_aggregate_functions = 1');
}

function resultsOf({ text, isAggregate }: Call, where = '1'): string {
  if (isAggregate) return `SELECT grp AS place, ${text} AS result FROM sample WHERE ${where} GROUP BY grp`;
  return `SELECT id AS place, ${text} AS result FROM sample WHERE ${where}`;
}

/** The type, and each value as text. Hexadecimal keeps bytes that are not UTF-8. */
async function answerOf(engine: Engine, call: Call): Promise<string[]> {
  const source = `(${resultsOf(call, `id < ${CHECKED_ROWS}`)})`;
  const givesBitmap = /^(bitmap(Build|And|Or|Xor|Andnot|Transform|Subset\w+)|subBitmap)$/.test(call.name);
  const shown = givesBitmap ? 'arraySort(bitmapToArray(result))' : 'result';
  const rows = await engine.query(
    `SELECT toTypeName(result), hex(toString(tuple(${shown}))) FROM ${source} ORDER BY place`,
  );
  return [String(rows[0][0]), ...rows.map(([, value]) => Buffer.from(String(value), 'hex').toString('latin1'))];
}

function areClose(left: string, right: string): boolean {
  const [ours, theirs] = [left, right].map((text) => text.split(NUMBER));
  const isClose = (piece: string, index: number): boolean =>
    index % 2 === 1 && Math.abs(Number(piece) - Number(theirs[index])) <= TOLERANCE * (Math.abs(Number(piece)) + 1);
  return (
    ours.length === theirs.length && ours.every((piece, index) => piece === theirs[index] || isClose(piece, index))
  );
}

function difference(ours: readonly string[], theirs: readonly string[], { excuse }: Call): string | undefined {
  if (ours.length !== theirs.length) return `${ours.length - 1} rows, not ${theirs.length - 1}`;
  if (ours[0] !== theirs[0]) return `the type ${ours[0]}, not ${theirs[0]}`;
  if (excuse) return undefined;
  const hasFloats = ours[0].includes('Float');
  const index = ours.findIndex((value, at) => value !== theirs[at] && !(hasFloats && areClose(value, theirs[at])));
  return index < 0 ? undefined : `${JSON.stringify(ours[index])}, not ${JSON.stringify(theirs[index])}`;
}

async function leastTime(engine: Engine, call: Call, runs: number): Promise<number> {
  const source = call.isAggregate ? `(${resultsOf(call)})` : 'sample';
  const sql = `SELECT count() FROM ${source} WHERE NOT ignore(${call.isAggregate ? 'result' : call.text})`;
  const times: number[] = [];
  for (let spentMs = 0; times.length < runs && spentMs < ENOUGH_MS; spentMs += times[times.length - 1]) {
    const before = process.cpuUsage();
    await engine.query(sql);
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / 1000);
  }
  return Math.min(...times);
}

async function timeCall([ours, theirs]: Engine[], call: Call, runs: number): Promise<Timing> {
  const { name, text, excuse } = call;
  try {
    const problem = difference(await answerOf(ours, call), await answerOf(theirs, call), call);
    const times = { ours: await leastTime(ours, call, runs), theirs: await leastTime(theirs, call, runs) };
    return { name, text, ...times, problem, excuse };
  } catch (error) {
    return { name, text, ours: 0, theirs: 0, problem: (error as Error).message.split('\n')[0] };
  }
}

export async function timeCalls(
  folder: string,
  rows: number,
  runs: number,
  names?: readonly string[] | null,
): Promise<Sweep> {
  const engines = [
    await openEngine('MergeTree', join(folder, 'ours')),
    await openEngine('ClickHouse', join(folder, 'theirs')),
  ];
  try {
    const functions = await functionsOf(engines[0], names ?? undefined);
    const calls = functions.flatMap(callsOf);
    await load(engines, calls, rows, folder);
    const timings: Timing[] = [];
    for (const call of calls) timings.push(await timeCall(engines, call, runs));
    const rest = functions.filter(({ name }) => !calls.some((call) => call.name === name));
    return { timings, untimed: Object.fromEntries(rest.map(({ name }) => [name, whyUntimed(name)])) };
  } finally {
    for (const engine of engines) await engine.close();
  }
}
