// The files in cases/ are SQL scripts, with what each statement must give recorded in comments under it.
//   --: k UInt8 | s String       the names and types of its columns
//   --> 1 | one                  a row, as TabSeparated writes it; '' is an empty value
//   --~ 100 rows, digest 3fa9…   ends a large result, of which only the start is shown
//   --! UNKNOWN_TABLE (60)       its error, perhaps followed by `: words` that our message must have
// A statement with no record must succeed and give nothing. scripts/record-cases.js writes the records from ClickHouse.
// Two more lines are written by hand:
//   -- case: title               starts a case, on a new database. A file without it is one case
//   -- differs: reason           comes first under a statement where we differ on purpose. Its record is then written
//                                by hand too, and may leave out the names and types. ClickHouse does not run it. Unless
//                                it is a SELECT, the data differs from there on, so the same goes for the rest of the case
// A case with no difference ends with a record of each MergeTree table, which ClickHouse must also find in our files.
//   --= t: 3 rows, digest 71c0…
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { splitStatements } from '@mt/sql';

export const CASES_FOLDER = new URL('cases/', import.meta.url);
export const FORMAT = 'TabSeparatedWithNamesAndTypes';
export const PRELUDE = ['CREATE DATABASE test', 'USE test'];

const CASE_MARK = '-- case: ';
const DIFFERS_MARK = '-- differs: ';
const TABLE_MARK = '--= ';
const RECORD = /^--[:>~!] /;
const MAX_WHOLE_ROWS = 20;
const MAX_LINE_LENGTH = 1000;
const FIRST_ROWS = 5;

function parseCase(text, file) {
  const lines = text.trimEnd().split('\n');
  const script = [];
  /** By the number of lines of script before them. */
  const notes = new Map();
  for (const line of lines.filter((each) => !each.startsWith(TABLE_MARK))) {
    if (!RECORD.test(line) && !line.startsWith(DIFFERS_MARK)) script.push(line);
    else notes.set(script.length, [...(notes.get(script.length) ?? []), line]);
  }
  const source = script.join('\n');
  let end = 0;
  const statements = splitStatements(source).map((sql) => {
    end = source.indexOf(sql, end) + sql.trimEnd().length;
    const endLine = source.slice(0, end).split('\n').length;
    const own = notes.get(endLine) ?? [];
    notes.delete(endLine);
    const reason = own[0]?.startsWith(DIFFERS_MARK) ? own.shift().slice(DIFFERS_MARK.length) : undefined;
    const [, error, words] = /^(--! \w+ \(\d+\)): (.*)/.exec(own[0]) ?? [];
    return { sql, endLine, reason, words, record: error ? own.with(0, error) : own };
  });
  if (notes.size > 0) throw new Error(`In ${file}, a record follows no statement: ${[...notes.values()][0][0]}`);
  return {
    title: text.startsWith(CASE_MARK) ? `${file}: ${lines[0].slice(CASE_MARK.length)}` : file,
    script,
    statements,
    differs: statements.some(({ reason }) => reason !== undefined),
    tables: lines.filter((line) => line.startsWith(TABLE_MARK)),
  };
}

export function readCases(file) {
  const text = readFileSync(new URL(file, CASES_FOLDER), 'utf8');
  return text.split(new RegExp(`^(?=${CASE_MARK})`, 'm')).map((each) => parseCase(each, file));
}

export const allCases = () => readdirSync(CASES_FOLDER).flatMap(readCases);

export function formatCase({ script, statements, tables }) {
  const lines = script.map((line) => [line]);
  for (const { endLine, reason, words, record } of statements) {
    if (reason !== undefined) lines[endLine - 1].push(DIFFERS_MARK + reason);
    lines[endLine - 1].push(...record.map((line) => (words && line.startsWith('--!') ? `${line}: ${words}` : line)));
  }
  return `${[...lines.flat(), ...(tables.length > 0 ? ['', ...tables] : [])].join('\n')}\n`;
}

function summaryOf(rowCount, text) {
  const digest = createHash('sha256').update(text).digest('hex').slice(0, 16);
  return `${rowCount} ${rowCount === 1 ? 'row' : 'rows'}, digest ${digest}`;
}

/** Escapes what an editor would hide or trim. */
function visible(value) {
  const escaped = (character) => `\\u{${character.codePointAt(0).toString(16)}}`;
  return value.replaceAll('|', '\\|').replace(/[\p{C}\p{Zl}\p{Zp}]| $/gu, escaped) || "''";
}

/** `text` is the statement's output, without its last newline. */
export function recordOfOutput(sql, text) {
  if (text === '') return [];
  const rows = text.split('\n').map((line) => line.split('\t').map(visible));
  const [names, types] = /\bFORMAT \w+$/.test(sql) ? [] : rows.splice(0, 2);
  const header = names ? [`--: ${names.map((name, index) => `${name} ${types?.[index]}`).join(' | ')}`] : [];
  const lines = rows.map((values) => `--> ${values.join(' | ')}`);
  if (lines.length <= MAX_WHOLE_ROWS && lines.every(({ length }) => length <= MAX_LINE_LENGTH))
    return [...header, ...lines];
  const first = lines.slice(0, FIRST_ROWS).map((line) => line.slice(0, MAX_LINE_LENGTH).trimEnd());
  return [...header, ...first, `--~ ${summaryOf(lines.length, text)}`];
}

export const recordOfError = (name, code) => [`--! ${name} (${code})`];

/** What ClickHouse finds in each MergeTree table. */
export async function recordTables(clickhouse) {
  const listing =
    "SELECT name FROM system.tables WHERE database = 'test' AND engine LIKE '%MergeTree' AND name NOT LIKE '.%' ORDER BY name";
  const records = [];
  for (const name of (await clickhouse.text(listing, 'TabSeparatedRaw')).split('\n').filter(Boolean)) {
    const table = `test.\`${name}\``;
    const lines = (await clickhouse.text(`SELECT * FROM ${table}`, FORMAT)).split('\n').sort();
    const check = await clickhouse.text(`CHECK TABLE ${table} SETTINGS check_query_single_value_result = 1`);
    const summary = summaryOf(lines.length - 2, lines.join('\n'));
    records.push(`${TABLE_MARK}${name}: ${summary}${check === '1' ? '' : ', fails CHECK TABLE'}`);
  }
  return records;
}

async function recordStatement(clickhouse, sql) {
  try {
    return recordOfOutput(sql, await clickhouse.text(sql, FORMAT));
  } catch ({ code, message }) {
    if (!code) throw new Error(message);
    return recordOfError(await clickhouse.text(`SELECT errorCodeToName(${code})`), code);
  }
}

/** Runs a case in a new session, and gives it with ClickHouse's records. It leaves no database behind. */
export async function recordCase(clickhouse, given) {
  for (const sql of PRELUDE) await clickhouse.text(sql);
  try {
    const statements = [];
    let hasDiverged = false;
    for (const statement of given.statements) {
      const { sql, reason } = statement;
      hasDiverged ||= reason !== undefined && !sql.startsWith('SELECT');
      const isByHand = hasDiverged || reason !== undefined;
      statements.push(isByHand ? statement : { ...statement, record: await recordStatement(clickhouse, sql) });
    }
    return { ...given, statements, tables: given.differs ? [] : await recordTables(clickhouse) };
  } finally {
    const listing =
      "SELECT name FROM system.databases WHERE lower(name) NOT IN ('default', 'system', 'information_schema')";
    await clickhouse.text('USE default');
    for (const name of (await clickhouse.text(listing)).split('\n').filter(Boolean))
      await clickhouse.text(`DROP DATABASE \`${name}\` SYNC`);
  }
}
