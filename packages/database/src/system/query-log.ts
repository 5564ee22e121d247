import { SECONDS_PER_DAY, timeZoneNamed } from '@mt/columns';
import type { LoggedStatement } from '../monitor/query-log.js';
import { secondsOf } from '../output/cells.js';
import { SECRET_NAME } from '../plugins/secrets.js';
import { QUERY_SETTINGS } from '../settings/query-settings.js';
import { type SettingValues, settingText } from '../settings/settings.js';
import { type OwnTable, ownTable } from './own-table.js';
import { shownText } from './processes.js';

const [START, FINISH, FAILED_TO_START, FAILED] = [1, 2, 3, 4];
const TYPE = "Enum8('QueryStart' = 1, 'QueryFinish' = 2, 'ExceptionBeforeStart' = 3, 'ExceptionWhileProcessing' = 4)";

interface Row {
  readonly type: number;
  readonly logged: LoggedStatement;
}

/** A statement that got as far as running has a row for its start, and one for its end. */
function rowsOf(logged: LoggedStatement): Row[] {
  const hasStarted = !logged.error || logged.rowsRead + logged.rowsWritten + logged.resultRows > 0;
  return (hasStarted ? [START, logged.error ? FAILED : FINISH] : [FAILED_TO_START]).map((type) => ({ type, logged }));
}

const startMs = ({ logged }: Row): number => logged.endMs - logged.elapsedMs;
const eventMs = (row: Row): number => (row.type === START ? startMs(row) : row.logged.endMs);
const microseconds = (milliseconds: number): bigint => BigInt(Math.round(milliseconds * 1000));
const atEnd = (of: (logged: LoggedStatement) => number) =>
  ['UInt64', ({ type, logged }: Row) => (type === START ? 0 : Math.round(of(logged)))] as const;

/** ClickHouse's word, which is the statement's verb. */
function kindOf({ kind }: LoggedStatement): string {
  const verb = kind === 'query' ? 'select' : kind === 'killQuery' ? kind : kind.replace(/[A-Z].*/, '');
  return verb.replace(/^./, (letter) => letter.toUpperCase());
}

function changedSettings({ settings = {} }: LoggedStatement): string[][] {
  return Object.entries(settings)
    .filter(([name, value]) => value !== (QUERY_SETTINGS.honoured as SettingValues)[name])
    .map(([name, value]) => [
      name,
      SECRET_NAME.test(name) && typeof value === 'string' ? '[HIDDEN]' : settingText(value),
    ]);
}

export const queryLog: OwnTable = (context) => {
  const dayOf = (seconds: number): number =>
    Math.floor((seconds + timeZoneNamed(context.instance.timeZone).offsetAt(seconds)) / SECONDS_PER_DAY);
  return ownTable<Row>(
    {
      type: [TYPE, ({ type }) => type],
      event_date: ['Date', (row) => dayOf(secondsOf(eventMs(row)))],
      event_time: ['DateTime', (row) => secondsOf(eventMs(row))],
      event_time_microseconds: ['DateTime64(6)', (row) => microseconds(eventMs(row))],
      query_start_time: ['DateTime', (row) => secondsOf(startMs(row))],
      query_start_time_microseconds: ['DateTime64(6)', (row) => microseconds(startMs(row))],
      query_duration_ms: atEnd(({ elapsedMs }) => elapsedMs),
      read_rows: atEnd(({ rowsRead }) => rowsRead),
      read_bytes: atEnd(({ bytesRead }) => bytesRead),
      written_rows: atEnd(({ rowsWritten }) => rowsWritten),
      written_bytes: atEnd(({ bytesWritten }) => bytesWritten),
      result_rows: atEnd(({ resultRows, rowsWritten }) => resultRows || rowsWritten),
      current_database: ['String', ({ logged }) => logged.database],
      query: ['String', ({ logged }) => shownText(logged, context.instance.plugins)],
      query_kind: ['String', ({ logged }) => kindOf(logged)],
      databases: ['Array(String)', ({ logged }) => [...new Set(logged.tables.map(({ database }) => database))].sort()],
      tables: [
        'Array(String)',
        ({ logged }) => [...new Set(logged.tables.map(({ database, name }) => `${database}.${name}`))].sort(),
      ],
      exception_code: ['Int32', ({ type, logged }) => (type === START ? 0 : Number(logged.error?.code) || 0)],
      exception: ['String', ({ type, logged }) => (type === START ? '' : (logged.error?.message ?? ''))],
      is_initial_query: ['UInt8', () => true],
      user: ['String', ({ logged }) => logged.user],
      query_id: ['String', ({ logged }) => logged.queryId],
      initial_user: ['String', ({ logged }) => logged.user],
      initial_query_id: ['String', ({ logged }) => logged.queryId],
      log_comment: ['String', ({ logged }) => String(logged.settings?.log_comment ?? '')],
      Settings: ['Map(String, String)', ({ logged }) => changedSettings(logged)],
    },
    ({ instance }) => [...instance.queryLog.statements].flatMap(rowsOf),
  )(context);
};
