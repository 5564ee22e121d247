import { MergeTreeError } from '@mt/bytes';
import {
  arrayColumn,
  arrayType,
  type Block,
  blockFromRows,
  columnValues,
  copyColumn,
  type DataType,
  type Field,
  flatten,
  KeyTable,
  sortRows,
  takeRows,
  tupleColumn,
  tupleType,
  types,
  type Value,
} from '@mt/columns';
import { withArena } from '@mt/kernels';
import { pickRows, withoutRepeats } from '../shared/keyed-rows.js';
import { LookupTable } from '../shared/lookup-table.js';
import { type DictionarySpec, optionText } from './spec.js';

export const KEYS: Field = { name: 'keys', type: arrayType(types.UInt64) };

/** Where ranges overlap, the one that starts first wins, or under the strategy `max` the one that starts last. */
function inOrderOfRanges(rows: Block, { keys, bounds, clauses }: DictionarySpec): Block {
  const descending = optionText(clauses.layout, 'RANGE_LOOKUP_STRATEGY') === 'max';
  const sortKeys = bounds.map(({ type }, place) => ({
    column: rows.columns[keys.length + place],
    type,
    descending,
    nullsFirst: (place === 0) !== descending,
  }));
  return withArena((arena) => pickRows(rows, sortRows(sortKeys, rows.rowCount, arena), arena));
}

/** A dictionary as one load found it. Every layout is kept in this one way. */
export class DictionaryRows {
  readonly spec: DictionarySpec;
  readonly table: LookupTable;
  /** What each attribute gives for a key that is not there. */
  readonly defaults: ReadonlyMap<string, Value>;
  readonly #name: string;
  readonly #derived = new Map<string, LookupTable>();

  constructor(name: string, spec: DictionarySpec, loaded: Block, defaults: ReadonlyMap<string, Value>) {
    const keys = spec.keys.map((key) => key.name);
    const hasRanges = spec.bounds.length > 0;
    // ClickHouse's FLAT overwrites a repeated key, and its hash tables keep the first.
    const rows = hasRanges
      ? inOrderOfRanges(loaded, spec)
      : withoutRepeats(loaded, { keys, keeps: spec.layout === 'FLAT' ? 'last' : 'first' });
    const [lows, highs] = spec.bounds.map(({ type }, place) => columnValues(rows.columns[keys.length + place], type));
    this.spec = spec;
    this.table = new LookupTable(name, rows, keys, hasRanges ? { lows, highs } : undefined);
    this.defaults = defaults;
    this.#name = name;
  }

  /** For each key: itself, its parent, and so on up, as far as those are in the dictionary. */
  ancestors(): LookupTable {
    return this.#keyLists('ancestors', (parents) =>
      [...parents.keys()].map((key) => {
        const chain = new Set<Value>();
        for (
          let at: Value | undefined = key;
          at !== undefined && at !== this.#root && parents.has(at) && !chain.has(at);
          at = parents.get(at)
        )
          chain.add(at);
        return [key, [...chain]];
      }),
    );
  }

  /** For each parent: the keys that are `level` steps below it, or with 0 all that are below it. */
  descendants(level: number): LookupTable {
    return this.#keyLists(`descendants ${level}`, (parents) => {
      const children = new Map<Value, Value[]>();
      for (const [key, parent] of parents) {
        if (parent !== null && !children.has(parent)) children.set(parent, []);
        children.get(parent)?.push(key);
      }
      return [...children.keys()].map((top) => {
        const found: Value[] = [];
        const seen: Set<Value> = new Set([top]);
        const open = [{ key: top, depth: 0 }];
        for (let next = open.pop(); next; next = open.pop()) {
          const { key, depth } = next;
          const below = (children.get(key) ?? []).filter((child) => !seen.has(child) && seen.add(child));
          for (const child of level === 0 || depth + 1 === level ? below : []) found.push(child);
          for (const child of depth + 1 === level ? [] : below.toReversed())
            open.push({ key: child, depth: depth + 1 });
        }
        return [top, found];
      });
    });
  }

  /** For each value of an attribute: the keys that have it, in the column `keys`. */
  keysByValue({ name, type }: Field): LookupTable {
    const { keys } = this.spec;
    const { rowCount } = this.table.rows;
    return this.#kept(`keys of ${name}`, () =>
      withArena((arena) => {
        const values = new KeyTable([type], arena);
        const groups = values.insert([this.table.column(name)], rowCount, arena);
        const offsets = new Uint32Array(values.size + 1);
        for (const group of groups) offsets[group + 1]++;
        for (let group = 0; group < values.size; group++) offsets[group + 1] += offsets[group];
        const order = new Uint32Array(rowCount);
        const places = offsets.slice();
        for (const [row, group] of groups.entries()) order[places[group]++] = row;
        const items = keys.map((key) => flatten(takeRows(this.table.column(key.name), order, arena), arena));
        const keyType: DataType = keys.length > 1 ? tupleType(keys.map((key) => key.type)) : keys[0].type;
        const columns = [
          values.keyColumns(arena)[0],
          arrayColumn(offsets, keys.length > 1 ? tupleColumn(items) : items[0]),
        ];
        const fields = [
          { name: 'key', type },
          { name: KEYS.name, type: arrayType(keyType) },
        ];
        return { rowCount: values.size, fields, columns: columns.map((column) => copyColumn(column)) };
      }),
    );
  }

  /** The value that stands for no parent. */
  get #root(): Value {
    const root = this.defaults.get(this.#parent.name) ?? null;
    return root === null ? null : BigInt(root as number);
  }

  get #parent(): Field {
    if (this.spec.parent) return this.spec.parent;
    throw new MergeTreeError('UNSUPPORTED_METHOD', `The dictionary ${this.#name} has no HIERARCHICAL column`);
  }

  #keyLists(what: string, make: (parents: ReadonlyMap<Value, Value>) => Value[][]): LookupTable {
    return this.#kept(what, () => {
      const [keys, parents] = [this.spec.keys[0], this.#parent].map(({ name, type }) =>
        columnValues(this.table.column(name), type),
      );
      const parentAt = (row: number): Value =>
        parents[row] === null ? null : BigInt.asUintN(64, BigInt(parents[row] as number));
      return blockFromRows(
        [{ name: 'key', type: types.UInt64 }, KEYS],
        make(new Map(keys.map((key, row) => [key, parentAt(row)]))),
      );
    });
  }

  #kept(what: string, make: () => Block): LookupTable {
    const table = this.#derived.get(what) ?? new LookupTable(this.#name, make(), ['key']);
    this.#derived.set(what, table);
    return table;
  }
}
