// The rows of `db.insert`: objects, or blocks. Names pick the columns, and no value is changed on the way.
import { breathe, MergeTreeError, withContext } from '@mt/bytes';
import {
  type Block,
  castColumn,
  copyColumn,
  type Field,
  isNullable,
  javaScriptImporter,
  type Value,
} from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import { withArena } from '@mt/kernels';
import type { Monitor } from '../monitor.js';
import type { StatementContext } from '../statement-context.js';
import { RowGatherer } from './row-blocks.js';

export type Row = Readonly<Record<string, unknown>>;
export type Rows = Row | Block | Iterable<Row | Block> | AsyncIterable<Row | Block>;

function isBlock(item: Row | Block): item is Block {
  return typeof item.rowCount === 'number' && Array.isArray(item.fields) && Array.isArray(item.columns);
}

function noMatch(what: string, fields: readonly Field[]): MergeTreeError {
  return new MergeTreeError(
    'INCORRECT_DATA',
    `${what} has none of the table's columns, which are ${fields.map(({ name }) => name).join(', ')}`,
  );
}

/** The columns are copied, since the insert may move them to another thread. */
function convertBlock(
  { rowCount, fields: given, columns }: Block,
  fields: readonly Field[],
  timeZone: string,
): InputBlock {
  const matched = fields.filter(({ name }) => given.some((field) => field.name === name));
  if (matched.length === 0) throw noMatch('A block', fields);
  const converted = matched.map(({ name, type }) => {
    const place = given.findIndex((field) => field.name === name);
    try {
      if (columns[place].length !== rowCount)
        throw new MergeTreeError(
          'SIZES_OF_COLUMNS_DOESNT_MATCH',
          `it has ${columns[place].length} rows, not ${rowCount}`,
        );
      return withArena((arena) =>
        copyColumn(
          castColumn(columns[place], given[place].type, type, arena, { timeZone, exact: true, lenient: false }),
        ),
      );
    } catch (error) {
      throw withContext(error, `The column ${name} of a block`);
    }
  });
  return { rowCount, fields: matched, columns: converted };
}

function rowReader(fields: readonly Field[], timeZone: string): (row: Row, rowNumber: number) => (Value | undefined)[] {
  const importers = fields.map(({ type }) => javaScriptImporter(type, { timeZone }));
  const admitsNull = fields.map(({ type }) => isNullable(type));
  // Every object inherits names such as `constructor`.
  const isInherited = fields.map(({ name }) => name in Object.prototype);
  return (row, rowNumber) => {
    const values: (Value | undefined)[] = [];
    let matchCount = 0;
    try {
      for (let place = 0; place < fields.length; place++) {
        const { name } = fields[place];
        const value = isInherited[place] && !Object.hasOwn(row, name) ? undefined : row[name];
        if (value !== undefined) matchCount++;
        values.push(
          value === undefined || (value === null && !admitsNull[place]) ? undefined : importers[place](value),
        );
      }
    } catch (error) {
      throw withContext(error, `Row ${rowNumber}, column ${fields[values.length].name}`);
    }
    if (matchCount === 0 && Object.keys(row).some((key) => row[key] !== undefined))
      throw noMatch(`Row ${rowNumber}`, fields);
    return values;
  };
}

function reportUnknown(item: Row | Block, fields: readonly Field[], monitor?: Monitor): void {
  const names = isBlock(item) ? item.fields.map(({ name }) => name) : Object.keys(item);
  for (const name of names.filter((each) => !fields.some((field) => field.name === each)))
    monitor?.notify(`Skipped the property ${JSON.stringify(name)}: no column matches`);
}

/** Synchronous rows come in runs, as awaiting each would cost more than converting it. */
async function* runsOf(rows: Rows): AsyncGenerator<Iterable<unknown>> {
  if (Symbol.asyncIterator in rows)
    for await (const item of rows as AsyncIterable<unknown>) yield Array.isArray(item) ? item : [item];
  else yield Symbol.iterator in rows ? (rows as Iterable<unknown>) : [rows];
}

export async function* blocksFromJavaScript(
  rows: Rows,
  fields: readonly Field[],
  { timeZone, run }: StatementContext,
): AsyncGenerator<InputBlock> {
  const read = rowReader(fields, timeZone);
  const gatherer = new RowGatherer(fields);
  let rowNumber = 0;
  for await (const items of runsOf(rows)) {
    for (const item of items as Iterable<Row | Block>) {
      rowNumber++;
      if (typeof item !== 'object' || item === null || ArrayBuffer.isView(item)) {
        throw new MergeTreeError(
          'INCORRECT_DATA',
          `Row ${rowNumber} is not an object. To insert text or bytes, name their format`,
        );
      }
      if (rowNumber === 1) reportUnknown(item, fields, run.monitor);
      if (isBlock(item)) yield* [...gatherer.take(), convertBlock(item, fields, timeZone)];
      else if (gatherer.add(read(item, rowNumber))) yield* gatherer.take();
      if (rowNumber % 1024 === 0) await breathe();
    }
  }
  yield* gatherer.take();
}
