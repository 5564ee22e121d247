// A call that finds each row's keys in a table at hand, as dictGet and joinGet do.

import { outsideBudget } from '@mt/bytes/internal';
import { type Column, type DataType, KeyTable, NOT_FOUND, takeRows, valueReader } from '@mt/columns';
import type { BoundFunction } from '@mt/functions';
import { Arena } from '@mt/kernels';
import type { Environment } from '../environment.js';
import { fold } from './build.js';
import { type Call, compound, type Expression } from './expression.js';
import type { Lookup, LookupKeys } from './lookup-table.js';

interface Index {
  readonly table: KeyTable;
  /** By group. */
  readonly firstRows: Uint32Array;
  /** By row: the next with the same keys, or the row count. */
  readonly nextRows: Uint32Array;
}

const indexes = new WeakMap<LookupKeys, Index>();
const arenas = new FinalizationRegistry((arena: Arena) => arena.release());

function buildIndex({ types, columns, rowCount }: LookupKeys, arena: Arena): Index {
  const table = new KeyTable(types, arena, rowCount);
  const scratch = arena.child();
  const groups = table.insert(columns, rowCount, scratch);
  const firstRows = new Uint32Array(table.size).fill(rowCount);
  const nextRows = new Uint32Array(rowCount);
  for (let row = rowCount - 1; row >= 0; row--) {
    nextRows[row] = firstRows[groups[row]];
    firstRows[groups[row]] = row;
  }
  scratch.release();
  return { table, firstRows, nextRows };
}

function indexOf(keys: LookupKeys): Index {
  const known = indexes.get(keys);
  if (known) return known;
  const arena = new Arena();
  arenas.register(keys, arena);
  indexes.set(
    keys,
    outsideBudget(() => buildIndex(keys, arena)),
  );
  return indexOf(keys);
}

export function bindLookup({ args, type }: Call, { keys, values }: Lookup): BoundFunction {
  const { rowCount: missing, ranges } = keys;
  const keyCount = keys.types.length;
  function execute(columns: readonly Column[], rowCount: number, arena: Arena): Column {
    const { table, firstRows, nextRows } = indexOf(keys);
    const rows = table.find(columns.slice(0, keyCount), rowCount, arena);
    for (let row = 0; row < rowCount; row++) rows[row] = rows[row] === NOT_FOUND ? missing : firstRows[rows[row]];
    if (ranges) {
      const pointAt = valueReader(columns[keyCount], args[keyCount].type);
      const isOutside = (point: number, at: number): boolean =>
        !(point >= ((ranges.lows[at] ?? point) as number) && point <= ((ranges.highs[at] ?? point) as number));
      for (let row = 0; row < rowCount; row++) {
        const point = pointAt(row) as number;
        while (rows[row] !== missing && isOutside(point, rows[row])) rows[row] = nextRows[rows[row]];
      }
    }
    return takeRows(values, rows, arena);
  }
  return { type, dependsOn: 'statement', canThrow: false, execute };
}

/** `args` have the keys' types, and with ranges the point follows. `name` must tell the lookup from all others. */
export function lookupCall(
  name: string,
  lookup: Lookup,
  type: DataType,
  args: readonly Expression[],
  environment: Environment,
): Expression {
  const call = compound({ kind: 'call', name, args, lookup, type, dependsOn: 'statement', canThrow: false });
  return environment.keepsTimeOpen ? call : fold(call, environment);
}
