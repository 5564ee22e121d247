// An entry of a set index: a u64 count of distinct rows, then each column in bulk, in the order first seen.
// A count of 0, with no columns, says that there were too many: such granules may hold anything.
// Defined by ClickHouse in src/Storages/MergeTree/MergeTreeIndexSet.cpp.
import { ByteWriter, MergeTreeError } from '@mt/bytes';
import {
  type Column,
  columnFromValues,
  concatColumns,
  copyColumn,
  type DataType,
  KeyTable,
  takeRows,
  type Value,
  valueReader,
  types as valueTypes,
} from '@mt/columns';
import { encodeBulk } from '@mt/columns/internal';
import { type Atom, type Condition, foldCondition, KeyCondition, type RowEvaluator, type Term, where } from '@mt/index';
import { type Arena, withArena } from '@mt/kernels';
import { entryLayout, isReadable, readBulk } from './bulk.js';
import type { SkipIndex, SkipIndexBuilder, SkipIndexType } from './skip-index.js';

interface Entry {
  readonly rows: readonly (readonly Value[])[];
  /** The same rows, made when first needed. */
  columns?: readonly Column[];
}

function distinctRows(columns: readonly Column[], types: readonly DataType[], arena: Arena): Column[] {
  const rows = new KeyTable(types, arena).insertDistinct(columns, columns[0].length, arena);
  return columns.map((column) => takeRows(column, rows, arena));
}

function createBuilder(types: readonly DataType[], maxRows: number): SkipIndexBuilder {
  /** The distinct rows of each batch, or `undefined` once they are known to be too many. */
  let batches: Column[][] | undefined = [];
  const unite = (all: readonly Column[][], arena: Arena): Column[] => {
    const joined = types.map((_, index) =>
      concatColumns(
        all.map((batch) => batch[index]),
        arena,
      ),
    );
    return distinctRows(joined, types, arena);
  };
  const keep = (columns: readonly Column[], others: Column[][]): void => {
    batches = columns[0].length > maxRows ? undefined : others;
    batches?.push(columns.map((column) => copyColumn(column)));
  };
  return {
    add: (columns, rowCount) =>
      withArena((arena) => {
        if (batches && rowCount > 0) keep(distinctRows(columns, types, arena), batches);
        // Uniting whenever the rows have doubled bounds both the memory and the work.
        const heldRows = batches?.reduce((total, [{ length }]) => total + length, 0) ?? 0;
        if (batches?.length && heldRows > 2 * batches[0][0].length) keep(unite(batches, arena), []);
      }),
    finishEntry: () =>
      withArena((arena) => {
        if (batches && batches.length > 1) keep(unite(batches, arena), []);
        const columns = batches?.[0] ?? [];
        batches = [];
        const writer = new ByteWriter();
        writer.uint64(columns[0]?.length ?? 0);
        for (const [index, column] of columns.entries()) encodeBulk(writer, entryLayout(types[index]), column, arena);
        return writer.written();
      }),
  };
}

/** Gives a test of each row of an entry. */
type RowsTest = (entry: Entry, arena: Arena) => (row: number) => boolean;

function evaluating(evaluate: RowEvaluator, negated: boolean, terms: readonly Term[]): RowsTest {
  return (entry, arena) => {
    entry.columns ??= terms.map(({ type }, index) =>
      columnFromValues(
        type,
        entry.rows.map((row) => row[index]),
      ),
    );
    try {
      const result = valueReader(evaluate(entry.columns, entry.rows.length, arena), valueTypes.UInt8);
      return (row) => result(row) !== null && Boolean(result(row)) !== negated;
    } catch (error) {
      // The query may never reach the value that failed, as another filter may guard it.
      if (error instanceof MergeTreeError) return () => true;
      throw error;
    }
  };
}

function bindAtom(atom: Atom, negated: boolean, terms: readonly Term[]): RowsTest | undefined {
  const bound = new KeyCondition(negated ? where.not(atom) : atom, terms);
  const isPlain = bound.usesKey && !atom.relaxed && atom.kind !== 'call' && 'term' in atom && !atom.term.derivation;
  const evaluate = isPlain && terms.some(({ name }) => name === atom.term.name) ? undefined : atom.compile?.(terms);
  if (evaluate) return evaluating(evaluate, negated, terms);
  return bound.usesKey ? (entry) => (row) => bound.mayMatchValues(entry.rows[row]) : undefined;
}

function joining(method: 'every' | 'some', operands: readonly RowsTest[]): RowsTest {
  return (entry, arena) => {
    const tests = operands.map((operand) => operand(entry, arena));
    return (row) => tests[method]((test) => test(row));
  };
}

function bindRows(condition: Condition, terms: readonly Term[]): RowsTest | undefined {
  return foldCondition<RowsTest | undefined>(condition, {
    atom: (atom, negated) => bindAtom(atom, negated, terms),
    constant: (value) => (value ? undefined : () => () => false),
    and(operands) {
      const known = operands.filter((operand) => operand !== undefined);
      return known.length > 0 ? joining('every', known) : undefined;
    },
    or: (operands) => (operands.every((operand) => operand !== undefined) ? joining('some', operands) : undefined),
  });
}

/** `set(maxRows)`: the distinct rows, unless there are more than `maxRows`; 0 sets no limit. It serves any function. */
export const setIndex: SkipIndexType = {
  name: 'set',
  create(args, types): SkipIndex<Entry> {
    const maxRows = typeof args[0] === 'string' ? Number.NaN : Number(args[0]);
    if (args.length !== 1 || !Number.isInteger(maxRows) || maxRows < 0) {
      throw new MergeTreeError('INCORRECT_QUERY', 'A set index takes one whole number: the most rows that it holds');
    }
    const layouts = types.map(entryLayout);
    return {
      typeName: 'set',
      extension: '.idx',
      createBuilder: () => createBuilder(types, maxRows || Infinity),
      readEntry(reader) {
        const rowCount = reader.size64();
        const values = rowCount > 0 ? readBulk(reader, layouts, rowCount) : [];
        return { rows: Array.from({ length: rowCount }, (_, row) => values.map((column) => column[row])) };
      },
      bind(condition, terms) {
        const test = types.every(isReadable) ? bindRows(condition, terms) : undefined;
        const anyMatches = (entry: Entry, matches: (row: number) => boolean): boolean =>
          entry.rows.some((_, row) => matches(row));
        return (
          test && {
            mayMatch: (entry) => entry.rows.length === 0 || withArena((arena) => anyMatches(entry, test(entry, arena))),
          }
        );
      },
    };
  },
};
