// Statements on a table's rows and parts: DELETE, UPDATE, OPTIMIZE, CHECK, KILL MUTATION and SYSTEM.

import type { TableName } from '../tree/query.js';
import type { CheckTable, Delete, KillMutation, KillQuery, Optimize, System, Update } from '../tree/statement.js';
import { acceptCluster } from './cluster.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';
import { parseTableName } from './from.js';
import { acceptPartition, parseRowFilter } from './partition.js';
import { parseAssignments } from './storage.js';

/** The last word of a SYSTEM command. A table's name may follow it. */
const COMMAND_ENDINGS =
  /^(?:MERGES|MOVES|FETCHES|SENDS|QUEUES?|CLEANUP|CACHE|LOGS|DICTIONARY|DICTIONARIES|CONFIG|REPLICAS?|KEY|FUNCTIONS|VIEWS?|PARTS)$/;

function parseTarget(cursor: Cursor, opening: string): TableName {
  for (const word of opening.split(' ')) cursor.expect(word);
  const table = parseTableName(cursor);
  acceptCluster(cursor);
  return table;
}

export function parseDelete(cursor: Cursor): Delete {
  return { kind: 'delete', table: parseTarget(cursor, 'DELETE FROM'), ...parseRowFilter(cursor) };
}

export function parseUpdate(cursor: Cursor): Update {
  const table = parseTarget(cursor, 'UPDATE');
  cursor.expect('SET');
  return { kind: 'update', table, assignments: parseAssignments(cursor), ...parseRowFilter(cursor) };
}

export function parseOptimize(cursor: Cursor): Optimize {
  const table = parseTarget(cursor, 'OPTIMIZE TABLE');
  const partition = acceptPartition(cursor);
  const final = cursor.acceptOne('final', 'force') !== undefined;
  let cleanup = cursor.accept('CLEANUP');
  const deduplicate = cursor.accept('DEDUPLICATE');
  cleanup ||= cursor.accept('CLEANUP');
  const deduplicateBy = deduplicate ? cursor.after('BY', () => cursor.list(parseExpression)) : undefined;
  return { kind: 'optimize', table, partition, final, cleanup, deduplicate, deduplicateBy };
}

export function parseCheck(cursor: Cursor): CheckTable {
  if (cursor.at('CHECK ALL')) throw cursor.unsupported('CHECK ALL');
  return { kind: 'checkTable', table: parseTarget(cursor, 'CHECK TABLE'), partition: acceptPartition(cursor) };
}

export function parseKill(cursor: Cursor): KillMutation | KillQuery {
  const kind = cursor.accept('KILL QUERY') ? 'killQuery' : 'killMutation';
  if (kind === 'killMutation' && !cursor.accept('KILL MUTATION'))
    throw cursor.unsupported(`KILL ${cursor.peek(1).key}`);
  acceptCluster(cursor);
  cursor.expect('WHERE');
  return { kind, where: parseExpression(cursor), mode: cursor.acceptOne('sync', 'async', 'test') };
}

export function parseSystem(cursor: Cursor): System {
  cursor.expect('SYSTEM');
  const words: string[] = [];
  const isWhole = (): boolean => COMMAND_ENDINGS.test(words.at(-1) ?? '') || words.join(' ') === 'FLUSH DISTRIBUTED';
  while (cursor.peek().kind === 'word' && !isWhole()) words.push(cursor.next().key);
  if (words.length === 0) throw cursor.error('a command such as STOP MERGES');
  const command = words.join(' ');
  acceptCluster(cursor);
  if (command === 'RELOAD DICTIONARY' && cursor.peek().kind === 'string') {
    const [name, database] = cursor
      .string()
      .split(/\.(.*)/s, 2)
      .reverse();
    return { kind: 'system', command, table: { database, name } };
  }
  const table = cursor.atName() && !cursor.at('ON VOLUME') ? parseTableName(cursor) : undefined;
  acceptCluster(cursor);
  if (command === 'SYNC REPLICA') cursor.acceptOne('strict', 'lightweight', 'pull');
  if (cursor.peek().kind !== 'end' && !cursor.at(';')) throw cursor.unsupported(`This form of SYSTEM ${command}`);
  return { kind: 'system', command, table };
}
