// The rows of `db.insert`: objects, or blocks. Names pick the columns, and a value that does not fit is an error.

import { MergeTreeError, withContext, yieldIfDue } from '@mt/bytes';
import { type Block, type Column, castColumn, copyColumn, type Field, isNullable, isTagged } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import { BadRow } from '@mt/formats/internal';
import { withArena } from '@mt/kernels';
import { checkedColumn } from '../columns/check-shape.js';
import type { TableContext } from '../interfaces/context.js';
import type { StatementMonitor } from '../monitor/monitor.js';
import { untilCancelled } from '../monitor/stalled-input.js';
import { type ColumnBuilder, columnBuilder } from './column-builders.js';
import { BLOCK_ROWS } from './row-blocks.js';

export type Row = Readonly<Record<string, unknown>>;
export type Rows = Row | Block | Iterable<Row | Block> | AsyncIterable<Row | Block | readonly Row[]>;

const BLOCK_CHARACTERS = 2 ** 25;
const PAUSE_ROWS = 1024;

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
      checkedColumn(columns[place], given[place].type, rowCount, 'it');
      return withArena((arena) =>
        copyColumn(
          castColumn(columns[place], given[place].type, type, arena, {
            timeZone,
            exact: true,
            cutsDigits: true,
            lenient: false,
          }),
        ),
      );
    } catch (error) {
      throw withContext(error, `The column ${name} of a block`);
    }
  });
  return { rowCount, fields: matched, columns: converted };
}

/** Gathers objects into one block. Values are taken at once, as the caller may give the same object again, changed. */
class ObjectGatherer {
  rowCount = 0;
  /** About how much text they hold. */
  #characterCount = 0;
  #lastRowNumber = 0;
  readonly #gauges: readonly (() => number)[];
  readonly #fields: readonly Field[];
  readonly #columns: {
    name: string;
    builder: ColumnBuilder;
    admitsNull: boolean;
    isInherited: boolean;
    omittedRows: number[];
  }[];

  constructor(fields: readonly Field[], options: Pick<TableContext, 'timeZone' | 'settings'>) {
    this.#fields = fields;
    this.#columns = fields.map(({ name, type }) => ({
      name,
      builder: columnBuilder(type, options),
      admitsNull: isNullable(type) || isTagged(type),
      // Every object inherits names such as `constructor`.
      isInherited: name in Object.prototype,
      omittedRows: [],
    }));
    this.#gauges = this.#columns.flatMap(({ builder }) => builder.heldBytes ?? []);
  }

  get isFull(): boolean {
    let size = this.#characterCount;
    for (const heldBytes of this.#gauges) size += heldBytes();
    return this.rowCount >= BLOCK_ROWS || size >= BLOCK_CHARACTERS;
  }

  add(row: Row, rowNumber: number): void {
    const columns = this.#columns;
    let matchCount = 0;
    let place = 0;
    try {
      for (; place < columns.length; place++) {
        const { name, builder, admitsNull, isInherited, omittedRows } = columns[place];
        const value = isInherited && !Object.hasOwn(row, name) ? undefined : row[name];
        if (value !== undefined) matchCount++;
        if (typeof value === 'string') this.#characterCount += value.length;
        else if (value === undefined || (value === null && !admitsNull)) omittedRows.push(this.rowCount);
        builder.add(value);
      }
    } catch (error) {
      throw withContext(error, `Row ${rowNumber}, column ${columns[place].name}`);
    }
    if (matchCount === 0 && Object.keys(row).some((key) => row[key] !== undefined))
      throw noMatch(`Row ${rowNumber}`, this.#fields);
    this.rowCount++;
    this.#lastRowNumber = rowNumber;
  }

  #finishColumn(name: string, builder: ColumnBuilder): Column {
    try {
      return builder.finish();
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      throw withContext(error, `Row ${this.#lastRowNumber - this.rowCount + error.row + 1}, column ${name}`);
    }
  }

  /** A column for which no row had a value is left out. */
  finish(): InputBlock {
    const { rowCount } = this;
    const isGiven = (_: unknown, place: number): boolean => this.#columns[place].omittedRows.length < rowCount;
    const given = this.#columns.filter(isGiven);
    const omitted = new Map<string, Uint8Array>();
    for (const { name, omittedRows } of given.filter((column) => column.omittedRows.length > 0)) {
      const mask = new Uint8Array(rowCount);
      for (const row of omittedRows) mask[row] = 1;
      omitted.set(name, mask);
    }
    return {
      rowCount,
      fields: this.#fields.filter(isGiven),
      columns: given.map(({ name, builder }) => this.#finishColumn(name, builder)),
      omitted,
    };
  }
}

function reportUnknown(item: Row | Block, fields: readonly Field[], monitor?: StatementMonitor): void {
  const names = isBlock(item) ? item.fields.map(({ name }) => name) : Object.keys(item);
  for (const name of names.filter((each) => !fields.some((field) => field.name === each)))
    monitor?.notify(`Skipped the property ${JSON.stringify(name)}: no column matches`);
}

async function* gatheredBlocks(
  rows: Rows,
  fields: readonly Field[],
  { timeZone, settings, monitor, signal }: TableContext,
): AsyncGenerator<InputBlock> {
  let gatherer: ObjectGatherer | undefined;
  let rowNumber = 0;
  const ready: InputBlock[] = [];
  function flush(): void {
    if (gatherer) ready.push(gatherer.finish());
    gatherer = undefined;
  }
  /** Says whether it is time to hand on what is ready, and to let other work run. */
  function add(item: Row | Block): boolean {
    rowNumber++;
    if (typeof item !== 'object' || item === null || ArrayBuffer.isView(item))
      throw new MergeTreeError(
        'INCORRECT_DATA',
        `Row ${rowNumber} is not an object. To insert text or bytes, name their format`,
      );
    if (rowNumber === 1) reportUnknown(item, fields, monitor);
    if (isBlock(item)) {
      flush();
      ready.push(convertBlock(item, fields, timeZone));
    } else {
      gatherer ??= new ObjectGatherer(fields, { timeZone, settings });
      gatherer.add(item, rowNumber);
      if (gatherer.isFull) flush();
    }
    return ready.length > 0 || rowNumber % PAUSE_ROWS === 0;
  }
  async function* pause(): AsyncGenerator<InputBlock> {
    yield* ready.splice(0);
    await yieldIfDue();
  }
  // Synchronous rows are not awaited one by one, which would cost more than converting them.
  if (Symbol.asyncIterator in rows) {
    for await (const given of rows as AsyncIterable<Row | Row[]>) {
      signal?.throwIfAborted();
      monitor?.noteInput();
      for (const item of Array.isArray(given) ? given : [given]) if (add(item)) yield* pause();
    }
  } else for (const item of Symbol.iterator in rows ? (rows as Iterable<Row>) : [rows]) if (add(item)) yield* pause();
  flush();
  yield* ready;
}

export function blocksFromJavaScript(
  rows: Rows,
  fields: readonly Field[],
  context: TableContext,
): AsyncIterable<InputBlock> {
  const { monitor } = context;
  const blocks = gatheredBlocks(rows, fields, context);
  // It is the wait for each block that is watched, as one for each row would slow the insert.
  return monitor && Symbol.asyncIterator in rows ? untilCancelled(blocks, monitor) : blocks;
}
