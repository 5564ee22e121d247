// What clients ask about the server and the session.

import { encodeUtf8 } from '@mt/bytes';
import { sleep } from '@mt/bytes/internal';
import type { DataType, Value } from '@mt/columns';
import { integerType, repeatValue, types } from '@mt/columns';
import { localMachine } from '#machine';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { fitsIn } from '../define/monotonicity.js';
import type { Result } from '../define/results.js';
import { constantResult } from '../define/templates.js';
import type { FunctionContext, Machine, ScalarFunction } from '../scalar-function.js';
import { STRINGS } from '../strings/text.js';

/** The release of ClickHouse whose behaviour this follows. Clients choose features by it. */
export const COMPATIBLE_VERSION = '26.7.2.1';
const PROTOCOL_REVISION = 54513;
const MAX_SLEEP_SECONDS = 3;

const machineOf = ({ machine }: FunctionContext): Machine => machine ?? localMachine();
const hostNameOf = (context: FunctionContext): string => machineOf(context).hostName;

function fact(
  name: string,
  description: string,
  resultType: DataType,
  read: (context: FunctionContext) => Result,
): FunctionDefinition {
  const bind = ({ context }: Call): Implementation => {
    const result = read(context);
    const value = typeof result === 'string' ? encodeUtf8(result) : (result as Value);
    return { ...constantResult(resultType, value), dependsOn: 'statement' };
  };
  return { name, description, arity: 0, bind };
}

function sleeper(name: string, description: string, isForEachRow: boolean): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    call.expect(0, isIntegerOrFloat, 'a number');
    const seconds = Number(call.constant(0));
    if (!(seconds >= 0 && seconds < Infinity)) throw call.error('BAD_ARGUMENTS', `it cannot sleep ${seconds} seconds`);
    const run: Run = (_, rowCount) => {
      const total = seconds * (isForEachRow ? rowCount : 1);
      if (total > MAX_SLEEP_SECONDS)
        throw call.error('TOO_SLOW', `a block may sleep ${MAX_SLEEP_SECONDS} seconds, not ${total}`);
      sleep(total * 1000);
      return repeatValue(types.UInt8, rowCount);
    };
    // Depending on chance keeps it from being folded.
    return { type: types.UInt8, dependsOn: 'chance', run };
  };
  return { name, description, arity: 1, bind };
}

function settingResult(value: string | number | boolean): Implementation {
  if (typeof value === 'string') return constantResult(types.String, encodeUtf8(value));
  if (typeof value === 'boolean') return constantResult(types.Bool, Number(value));
  if (!Number.isInteger(value)) return constantResult(types.Float64, value);
  const width = [1, 2, 4].find((bytes) => fitsIn(integerType(value < 0, bytes), BigInt(value))) ?? 8;
  return constantResult(integerType(value < 0, width), width === 8 ? BigInt(value) : value);
}

function bindSetting(call: Call): Implementation {
  const name = call.constantText(0);
  const value = call.context.settings?.[name];
  if (['string', 'number', 'boolean'].includes(typeof value) && value !== undefined)
    return { ...settingResult(value), dependsOn: 'statement' };
  if (call.args.length === 1)
    throw call.error('UNKNOWN_SETTING', `${name} is not among the settings that have an effect`);
  return { ...constantResult(call.types[1], call.constant(1)), dependsOn: 'statement' };
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    ...fact(
      'version',
      'The release of ClickHouse whose behaviour this follows.',
      types.String,
      () => COMPATIBLE_VERSION,
    ),
    anyCase: true,
  },
  fact('revision', "The revision of that release's protocol.", types.UInt32, () => PROTOCOL_REVISION),
  { ...fact('hostName', "The machine's name.", types.String, hostNameOf), aliases: ['hostname'] },
  { ...fact('FQDN', "The machine's name.", types.String, hostNameOf), anyCase: true, aliases: ['fullHostName'] },
  fact('displayName', "The machine's name.", types.String, hostNameOf),
  fact(
    'getOSKernelVersion',
    'The name and release of the operating system.',
    types.String,
    (context) => machineOf(context).operatingSystem,
  ),
  fact('uptime', 'The seconds since the process started.', types.UInt32, (context) =>
    Math.max(0, Math.floor((Date.now() - machineOf(context).startedAtMs) / 1000)),
  ),
  {
    ...fact('currentUser', "The session's user.", types.String, ({ user }) => user ?? 'default'),
    sqlAliases: ['user', 'current_user', 'session_user'],
  },
  {
    ...fact('authenticatedUser', "The session's user.", types.String, ({ user }) => user ?? 'default'),
    sqlAliases: ['authUser'],
  },
  {
    ...fact(
      'serverTimezone',
      "The server's time zone.",
      types.String,
      (context) => context.serverTimeZone ?? context.timeZone,
    ),
    aliases: ['serverTimeZone'],
  },
  {
    ...fact('connectionId', 'Always 0: it is for MySQL clients.', types.UInt64, () => 0n),
    anyCase: true,
    sqlAliases: ['connection_id'],
  },
  fact('shardNum', 'Always 0: there are no shards.', types.UInt32, () => 0),
  fact('shardCount', 'Always 0: there are no shards.', types.UInt32, () => 0),
  {
    ...fact('initialQueryStartTime', 'When the statement began.', types.DateTime, ({ startTimeMs }) =>
      Math.floor(startTimeMs / 1000),
    ),
    sqlAliases: ['initial_query_start_time'],
  },
  ...(['current', 'enabled', 'default'] as const).map((which) =>
    fact(`${which}Roles`, `The user's ${which} roles.`, STRINGS, ({ roles }) =>
      (roles?.[which] ?? []).toSorted().map((name) => encodeUtf8(name)),
    ),
  ),
  {
    ...fact('currentSchemas', "The session's database, in an array.", STRINGS, ({ database }) => [
      encodeUtf8(database ?? 'default'),
    ]),
    anyCase: true,
    sqlAliases: ['current_schemas'],
    arity: 1,
  },
  {
    ...fact('currentDatabase', "The session's database.", types.String, ({ database }) => database ?? 'default'),
    sqlAliases: ['DATABASE', 'SCHEMA', 'current_database'],
  },
  { name: 'getSetting', description: 'The value of a setting.', arity: 1, bind: bindSetting },
  {
    name: 'getSettingOrDefault',
    description: 'The value of a setting, or the second argument if there is none.',
    arity: 2,
    seesNulls: true,
    bind: bindSetting,
  },
  sleeper('sleep', 'Waits some seconds, at most 3, for each block.', false),
  sleeper('sleepEachRow', 'Waits some seconds for each row, and at most 3 for a block.', true),
];

export const sessionFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
