// Set and Join: tables that hold the right side of an IN or a JOIN ready.
import { MergeTreeError, notSupported } from '@mt/bytes';
import { formatExpression } from '@mt/sql';
import { settingValues } from '../../settings/settings.js';
import { analyzeColumns, isStored, type TableColumn } from '../columns.js';
import { checkClauses, engineCall } from '../engine-clause.js';
import { TableFolder } from '../folder.js';
import type { Definition, TableEngine } from '../table-engine.js';
import { BlockFiles } from './block-files.js';
import { KeyedTable, type Keying } from './keyed-table.js';

const STRICTNESSES = ['any', 'all', 'semi', 'anti'];
const JOIN_TYPES = ['left', 'inner', 'right', 'full'];

function isOn({ storage }: Definition, setting: string, standard = false): boolean {
  return !['0', 'false'].includes(String(settingValues(storage.settings)[setting] ?? standard));
}

function setKeying(definition: Definition, columns: readonly TableColumn[]): Keying {
  checkClauses(definition, { takesSetting: (name) => name === 'persistent' });
  return { keys: columns.filter(isStored).map(({ name }) => name), keeps: 'first' };
}

/** `Join(strictness, type, key, …)` */
function joinKeying(definition: Definition, columns: readonly TableColumn[]): Keying {
  const settings = ['persistent', 'join_any_take_last_row', 'join_use_nulls'];
  checkClauses(definition, { argumentCounts: [3, Infinity], takesSetting: (name) => settings.includes(name) });
  const names = engineCall(definition).args.map((node) => {
    if (node.kind === 'identifier') return node.parts.join('.');
    throw new MergeTreeError('BAD_ARGUMENTS', `Each argument of Join must be a name, not ${formatExpression(node)}`);
  });
  const [strictness, type] = names.map((name) => name.toLowerCase());
  if (!STRICTNESSES.includes(strictness) || !JOIN_TYPES.includes(type))
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      'Join takes ANY, ALL, SEMI or ANTI, then LEFT, INNER, RIGHT or FULL, then the keys',
    );
  if (type === 'full' && strictness !== 'all') throw notSupported(`${strictness} FULL JOIN`.toUpperCase());
  const keys = names.slice(2);
  const missing = keys.find((key) => !columns.some((column) => column.name === key && isStored(column)));
  if (missing)
    throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The key ${missing} is not a stored column of the table`);
  const one = strictness === 'any' && isOn(definition, 'join_any_take_last_row') ? 'last' : 'first';
  const join = { strictness, type, keys, usesNulls: isOn(definition, 'join_use_nulls') };
  return { keys, keeps: strictness === 'all' || type === 'right' ? 'all' : one, join };
}

function keyedEngine(name: string, keyingOf: typeof setKeying): TableEngine {
  return {
    matches: (given) => given === name,
    async prepare(definition, context) {
      keyingOf(definition, await analyzeColumns(definition.columns, context));
      return definition;
    },
    async open({ name: tableName, definition, dataPath, context }) {
      const { log } = context.instance;
      const columns = await analyzeColumns(definition.columns, context);
      const files = isOn(definition, 'persistent', true)
        ? new BlockFiles(new TableFolder(log, dataPath), columns, context)
        : undefined;
      return new KeyedTable(tableName, columns, keyingOf(definition, columns), log, files).load();
    },
  };
}

export const setEngine: TableEngine = keyedEngine('Set', setKeying);
export const joinEngine: TableEngine = keyedEngine('Join', joinKeying);
