// Parses some whole rows of text into blocks, on whichever thread it is asked to.
import { concatBytes, type Portable, type ReadableFile, revive, yieldIfDue } from '@mt/bytes';
import { concatColumns, copyColumn, type Field } from '@mt/columns';
import { Arena, withArena } from '@mt/kernels';
import { kernels, MAX_UNKNOWN_KEYS, SplitFlag } from '@mt/kernels/internal';
import type { InputBlock } from '../format.js';
import { BadRow } from '../input/bad-row.js';
import { BLOCK_ROWS, type InputColumn, inputBlock } from '../input/blocks.js';
import type { ConvertOptions } from '../input/convert.js';
import { withDictionaries } from '../input/dictionaries.js';
import { type CellParser, cellParser, type ParsedCells } from './cell-parser.js';
import { countLines } from './cells.js';
import { type Dialect, isJson } from './dialect.js';
import { refusingChanges } from './late-values.js';
import { inNotation, statedNotation } from './notation.js';
import { type Slot, Splitter, type TextFailure, type TextField } from './splitter.js';
import { joinLeaves, leavesOf } from './tuple-leaves.js';

/** Few enough that a batch's text and cells stay in the cache while each column is parsed. */
const BATCH_ROWS = 2000;
const MAX_BATCH_CELLS = 2 ** 20;
/** A bad row costs the parsing of those after it, so near one the steps are short. */
const ROWS_AFTER_FAILURE = 16;

export function batchRowsFor(slotCount: number): number {
  return Math.min(BATCH_ROWS, Math.ceil(MAX_BATCH_CELLS / slotCount));
}

/** All that is needed to parse any rows of one input, as plain data. */
export interface TextPlan extends ConvertOptions {
  readonly dialect: Dialect;
  readonly slots: readonly Slot[];
  /** Those to give. Other slots are split but not parsed. */
  readonly fields: readonly Field[];
}

export interface ParsedChunk {
  readonly blocks: readonly InputBlock[];
  readonly lineCount: number;
  readonly emptyRowCount: number;
  readonly unknownKeys: readonly string[];
  readonly badRows?: BadRows;
}

/** They are data, since only the caller knows how many lines, and how many bad rows, came before. */
export interface BadRows {
  readonly count: number;
  readonly first: TextFailure;
  readonly last: TextFailure;
}

/** Gathers the batches of one block. */
class BlockBuilder {
  rowCount = 0;
  readonly #plan: TextPlan;
  readonly #arena: Arena;
  readonly #columns: { slot: number; field: Field; parse: CellParser; batches: ParsedCells[] }[];

  constructor(plan: TextPlan, arena: Arena) {
    this.#plan = plan;
    this.#arena = arena;
    const { flags, fillsEmptyValues } = plan.dialect;
    const options = {
      ...plan,
      isJson: isJson(plan.dialect),
      hasBareLists: plan.dialect.family === 'CSV' && !plan.isSampled,
      quotesAll: isJson(plan.dialect) && (flags & SplitFlag.quotesNull) !== 0,
      hasEscapes: (flags & SplitFlag.hasEscapes) !== 0,
      fillsEmptyValues,
    };
    const wanted = new Set([...plan.fields, ...plan.fields.flatMap(leavesOf)].map(({ name }) => name));
    const stated = statedNotation(plan.settings);
    // JSON has one way to write a number.
    const common = options.isJson ? stated.dateOrder && { dateOrder: stated.dateOrder } : stated;
    this.#columns = plan.slots.flatMap((field, slot) => {
      if (!field || !wanted.has(field.name)) return [];
      const { type, notation, isSampled }: TextField = field;
      const parse = inNotation(cellParser(type, { ...options, isSampled }), type, { ...notation, ...common });
      return { slot, field, parse: isSampled ? refusingChanges(parse, type) : parse, batches: [] };
    });
  }

  /** Adds some rows of the splitter's batch. If any is bad, it adds none, and gives the one that comes first. */
  add(splitter: Splitter, startRow: number, endRow: number): { row: number; failure: TextFailure } | undefined {
    let bad: { row: number; failure: TextFailure } | undefined;
    const parsed: ParsedCells[] = [];
    for (let index = 0; index < this.#columns.length && bad?.row !== startRow; ) {
      const { slot, field, parse } = this.#columns[index];
      try {
        parsed.push(parse(splitter.cells(slot, bad?.row ?? endRow, startRow), this.#arena));
        index++;
      } catch (error) {
        // The column is tried again up to this row. Its parser may go by parts, and so have passed an earlier bad one.
        if (!(error instanceof BadRow)) throw error;
        const row = startRow + error.row;
        const { name, message } = error;
        bad = { row, failure: { name, message, line: splitter.lineOf(slot, row), column: field.name } };
      }
    }
    if (bad) return bad;
    for (const [index, { batches }] of this.#columns.entries()) batches.push(parsed[index]);
    this.rowCount += endRow - startRow;
    return undefined;
  }

  finish(): InputBlock {
    const { dialect, fields } = this.#plan;
    const { rowCount } = this;
    const columns = this.#columns.map(({ field, batches }) => joinBatches(field, batches.splice(0)));
    this.#arena.release();
    this.rowCount = 0;
    if (dialect.family === 'CSV') return inputBlock(rowCount, joinLeaves(columns, fields), fields);
    const given = columns.filter(({ omitted }) => !isJson(dialect) || !omitted || omitted.includes(0));
    return inputBlock(rowCount, given, fields);
  }
}

function joinBatches(field: Field, batches: readonly ParsedCells[]): InputColumn {
  const columns = batches.map(({ column }) => column);
  const masks = batches.map(({ omitted }) => omitted);
  return {
    field,
    column: withArena((arena) => copyColumn(withDictionaries(concatColumns(columns, arena), field.type, arena))),
    omitted: masks.some((mask) => kernels.countNonZeroBytes(mask.byteOffset, mask.length) > 0)
      ? concatBytes(masks)
      : undefined,
  };
}

/** Adds all the good rows of the text, and yields the failure of each bad one, and nothing after each batch. */
function* addRows(splitter: Splitter, builder: BlockBuilder): Generator<TextFailure | undefined> {
  for (;;) {
    const rowCount = splitter.next();
    for (let start = 0, step = rowCount; start < rowCount; ) {
      const end = Math.min(start + step, rowCount);
      const bad = builder.add(splitter, start, end);
      if (bad) yield bad.failure;
      if (bad && bad.row > start) builder.add(splitter, start, bad.row);
      [start, step] = bad ? [bad.row + 1, ROWS_AFTER_FAILURE] : [end, step * 2];
    }
    const failure = splitter.failure();
    if (!failure && rowCount === 0) return;
    if (failure) splitter.skipBadRow();
    yield failure;
  }
}

/** `text` lies in the heap. */
export async function parseChunk(text: Uint8Array, plan: TextPlan): Promise<ParsedChunk> {
  const { input_format_allow_errors_num: maxBadRows, input_format_allow_errors_ratio: maxBadShare } = plan.settings;
  const arena = new Arena();
  try {
    const splitter = new Splitter(text, plan.dialect, plan.slots, batchRowsFor(plan.slots.length), arena);
    const builder = new BlockBuilder(plan, arena.child());
    const blocks: InputBlock[] = [];
    const unknownKeys = new Set<string>();
    let badRows: BadRows | undefined;
    for (const failure of addRows(splitter, builder)) {
      if (failure) badRows = { count: (badRows?.count ?? 0) + 1, first: badRows?.first ?? failure, last: failure };
      if (badRows && badRows.count > maxBadRows && maxBadShare === 0) break;
      if (unknownKeys.size < MAX_UNKNOWN_KEYS) for (const key of splitter.unknownKeys) unknownKeys.add(key);
      if (builder.rowCount >= BLOCK_ROWS) blocks.push(builder.finish());
      await yieldIfDue();
    }
    if (builder.rowCount > 0) blocks.push(builder.finish());
    const { emptyRowCount } = splitter;
    return { blocks, lineCount: countLines(text), emptyRowCount, unknownKeys: [...unknownKeys], badRows };
  } finally {
    arena.release();
  }
}

export interface FileRange {
  readonly file: Portable<ReadableFile>;
  readonly offsetBytes: number;
  readonly sizeBytes: number;
}

async function readRange({ file: recipe, offsetBytes, sizeBytes }: FileRange, arena: Arena): Promise<Uint8Array> {
  const file = await revive(recipe);
  try {
    const text = arena.array(Uint8Array, sizeBytes);
    await file.read(text, offsetBytes);
    return text;
  } finally {
    file.close();
  }
}

/** A task for an executor. */
export async function parseSentChunk({
  text,
  plan,
}: {
  text: Uint8Array | FileRange;
  plan: TextPlan;
}): Promise<ParsedChunk> {
  const arena = new Arena();
  try {
    return await parseChunk('file' in text ? await readRange(text, arena) : arena.copy(text), plan);
  } finally {
    arena.release();
  }
}
