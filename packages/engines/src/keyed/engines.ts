// Set and Join: tables that hold the right side of an IN or a JOIN ready.

import { MergeTreeError, notSupported } from '@mt/bytes';
import {
  analyzeColumns,
  type Definition,
  type EngineMethods,
  engineCall,
  isStored,
  settingValues,
  type TableColumn,
} from '@mt/database';
import { formatExpression } from '@mt/sql';
import { requireBuiltInStates } from '../shared/built-in-states.js';
import { TableFolder } from '../shared/folder.js';
import type { Keying } from '../shared/keyed-rows.js';
import { BlockFiles } from './block-files.js';
import { KeyedTable } from './keyed-table.js';

const STRICTNESSES = ['any', 'all', 'semi', 'anti'];
const JOIN_TYPES = ['left', 'inner', 'right', 'full'];

function isOn({ storage }: Definition, setting: string, standard = false): boolean {
  return !['0', 'false'].includes(String(settingValues(storage.settings)[setting] ?? standard));
}

function setKeying(_definition: Definition, columns: readonly TableColumn[]): Keying {
  return { keys: columns.filter(isStored).map(({ name }) => name), keeps: 'first' };
}

/** `Join(strictness, type, key, …)` */
function joinKeying(definition: Definition, columns: readonly TableColumn[]): Keying {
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

function keyedEngine(keyingOf: typeof setKeying): EngineMethods {
  return {
    async prepare(definition, context) {
      keyingOf(definition, await analyzeColumns(definition.columns, context));
      return definition;
    },
    async open(table) {
      const { name, definition, columns, dataPath, context } = table;
      requireBuiltInStates(table);
      const { log } = context.services;
      const files = isOn(definition, 'persistent', true)
        ? new BlockFiles(new TableFolder(log, dataPath), columns, context)
        : undefined;
      return new KeyedTable(name, columns, keyingOf(definition, columns), log, files).load();
    },
  };
}

export const setEngine: EngineMethods = keyedEngine(setKeying);
export const joinEngine: EngineMethods = keyedEngine(joinKeying);
