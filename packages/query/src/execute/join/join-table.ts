// The build side of a hash join, in one thread's heap.
import {
  type Block,
  type Buckets,
  type Column,
  concatColumns,
  copyColumn,
  type DataType,
  dictionaryColumn,
  type Field,
  repeatValue,
  sortByBucket,
  takeNumbers,
  takeRows,
  toDictionary,
  unwrapType,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { HashJoin } from '../../physical/hash-join.js';
import { totalRows } from '../exchange/packed-rows.js';
import { type Found, indexKeys, type KeyIndex } from './key-index.js';
import { NearestRows } from './nearest.js';
import { originalRows, presentKeys } from './present-keys.js';
import { spreadNumbers } from './row-lists.js';

const MIN_REPEATS = 8;
const MIN_INTERNING_REPEATS = 4;
const MIN_INTERNING_ROWS = 2 ** 14;

/** One column of some blocks, end to end. With `addsDefault` it has one more row. */
export function joinedColumn(
  blocks: readonly Block[],
  { name, type }: Field,
  arena: Arena,
  addsDefault = false,
): Column {
  const pieces = blocks.map(({ fields, columns }) => columns[fields.findIndex((field) => field.name === name)]);
  if (pieces.length > 0 && !addsDefault) return concatColumns(pieces, arena);
  const last = repeatValue(type, Number(addsDefault));
  // A flat piece would have all the others flattened.
  const staysDictionary = last.kind === 'constant' && pieces[0]?.kind === 'dictionary';
  return concatColumns([...pieces, staysDictionary ? dictionaryColumn(last.value, new Uint32Array(1)) : last], arena);
}

/**
 * Rows are numbered as they came, and those with one key make a group. The row `none`, after the last, holds defaults.
 * The group `noGroup`, after the last, has no members: it is that of every key which matches nothing.
 */
export class JoinTable {
  readonly none: number;
  readonly noGroup: number;
  /** Whether each group has one row. */
  readonly hasUniqueKeys: boolean;
  readonly nearest: NearestRows | undefined;
  readonly #keyCount: number;
  readonly #lifetime: Arena;
  readonly #columns: Map<string, Column>;
  /** The columns of strings that have yet to be interned, and how many of their rows were taken. */
  readonly #texts = new Map<string, { readonly type: DataType; takenRows: number }>();
  readonly #index: KeyIndex;
  /** The group of each row. Absent where each row is the group of its own number. */
  readonly #groups: Uint32Array | undefined;
  #firstRows: Uint32Array | undefined;
  #members: Buckets | undefined;

  constructor(join: HashJoin, blocks: readonly Block[], lifetime: Arena) {
    const { buildKeys, carriedFields, nearest, keepsUnmatchedProbe } = join;
    const rowCount = totalRows(blocks);
    const scratch = lifetime.child();
    this.none = rowCount;
    this.#keyCount = buildKeys.length;
    this.#lifetime = lifetime;
    this.#columns = new Map(
      carriedFields.map((field) => [field.name, joinedColumn(blocks, field, lifetime, keepsUnmatchedProbe)]),
    );
    for (const { name, type } of carriedFields)
      if (unwrapType(type).kind === 'String') this.#texts.set(name, { type, takenRows: 0 });
    const compared = nearest ? [...buildKeys, nearest.build] : buildKeys;
    const present = presentKeys(
      compared.map(
        (field) => (!keepsUnmatchedProbe && this.#columns.get(field.name)) || joinedColumn(blocks, field, scratch),
      ),
      rowCount,
      scratch,
    );
    const types = buildKeys.map(({ type }) => unwrapType(type));
    const { index, groups } = indexKeys(
      present.columns.slice(0, types.length),
      types,
      present.rowCount,
      lifetime,
      scratch,
    );
    this.#index = index;
    this.noGroup = index.groupCount;
    this.hasUniqueKeys = index.groupCount === present.rowCount;
    this.nearest = nearest && new NearestRows(nearest, present, groups, this.noGroup, this.none, lifetime, scratch);
    const isNumberedAsRows =
      this.noGroup === rowCount && !present.rows && kernels.isSequence(groups.byteOffset, rowCount);
    this.#groups = isNumberedAsRows
      ? undefined
      : lifetime.copy(spreadNumbers(groups, present.rows, rowCount, this.noGroup, scratch));
    scratch.release();
  }

  /** The rows of each group. Only for a table whose keys repeat. */
  get members(): Buckets {
    if (this.#members) return this.#members;
    this.#members = sortByBucket(this.#groups as Uint32Array, this.noGroup + 1, this.#lifetime);
    // The rows with a NULL key lie last, and are nobody's match.
    this.#members.starts[this.noGroup + 1] = this.#members.starts[this.noGroup];
    return this.#members;
  }

  /** `keys` may be followed by other columns, in which a NULL rules a row out too. */
  find(keys: readonly Column[], rowCount: number, arena: Arena): Found {
    const present = presentKeys(keys, rowCount, arena);
    const { rows, groups } = this.#index.find(present.columns.slice(0, this.#keyCount), present.rowCount, arena);
    return { rows: originalRows(present, rows, arena), groups };
  }

  firstRowsOf(groups: Uint32Array, arena: Arena): Uint32Array {
    if (!this.#groups) return groups;
    if (!this.#firstRows) {
      this.#firstRows = this.#lifetime.array(Uint32Array, this.noGroup + 1);
      kernels.firstRowOfEachGroup(this.#groups.byteOffset, this.none, this.#firstRows.byteOffset);
      this.#firstRows[this.noGroup] = this.none;
    }
    return takeNumbers(this.#firstRows, groups, arena);
  }

  /** Gives every row the mark that the first of its group has. */
  spreadMarks(marks: Uint8Array): void {
    const groups = this.#groups;
    if (this.hasUniqueKeys || !groups) return;
    marks[this.none] = 0;
    withArena((scratch) => {
      const spread = scratch.array(Uint8Array, this.none);
      kernels.gather.u8(marks.byteOffset, this.firstRowsOf(groups, scratch).byteOffset, this.none, spread.byteOffset);
      marks.set(spread);
    });
  }

  has(name: string): boolean {
    return this.#columns.has(name);
  }

  /** The rows of a small table repeat, so as a dictionary they are neither copied nor worked on more than once. */
  take(name: string, rows: Uint32Array, arena: Arena): Column {
    const column = this.#repeating(name, rows.length);
    const repeats = column.kind !== 'dictionary' && column.length * MIN_REPEATS < rows.length;
    return repeats ? dictionaryColumn(column, rows) : takeRows(column, rows, arena);
  }

  /** Once strings have repeated enough, equal ones share a key, so that grouping by them needs no hashing. */
  #repeating(name: string, takenRows: number): Column {
    const column = this.#columns.get(name) as Column;
    const text = this.#texts.get(name);
    if (!text) return column;
    text.takenRows += takenRows;
    if (text.takenRows < column.length * MIN_INTERNING_REPEATS + MIN_INTERNING_ROWS) return column;
    this.#texts.delete(name);
    withArena((scratch) => {
      const interned = toDictionary(column, text.type, scratch);
      if (interned.keys.length * 2 <= column.length) this.#columns.set(name, copyColumn(interned, this.#lifetime));
    });
    return this.#columns.get(name) as Column;
  }
}
