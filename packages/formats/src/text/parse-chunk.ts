// Parses some whole rows of text into blocks, on whichever thread it is asked to.
import { breathe, concatBytes, type Portable, type ReadableFile, revive } from '@mt/bytes';
import { concatColumns, copyColumn, type Field } from '@mt/columns';
import { Arena, kernels, withArena } from '@mt/kernels';
import type { InputBlock } from '../format.js';
import { BadRow } from '../input/bad-row.js';
import { BLOCK_ROWS, type InputColumn, inputBlock } from '../input/blocks.js';
import type { ConvertOptions } from '../input/convert.js';
import { withDictionaries } from '../input/dictionaries.js';
import { type CellParser, cellParser, type ParsedCells } from './cell-parser.js';
import { countLines } from './cells.js';
import type { Dialect } from './dialect.js';
import { type Slot, Splitter, type TextFailure } from './splitter.js';
import { joinLeaves } from './tuple-leaves.js';

/** Few enough that a batch's text and cells stay in the cache while each column is parsed. */
const BATCH_ROWS = 2000;
const MOST_BATCH_CELLS = 2 ** 20;

/** All that is needed to parse any rows of one input, as plain data. */
export interface TextPlan extends ConvertOptions {
  readonly dialect: Dialect;
  readonly slots: readonly Slot[];
  readonly fields: readonly Field[];
}

export interface ParsedChunk {
  readonly blocks: readonly InputBlock[];
  readonly lineCount: number;
  /** It is data, since only the caller knows how many lines came before. */
  readonly failure?: TextFailure;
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
    const options = { ...plan, isJson: plan.dialect.family === 'JSON' };
    this.#columns = plan.slots.flatMap((field, slot) =>
      field ? { slot, field, parse: cellParser(field.type, options), batches: [] } : [],
    );
  }

  /** Parses the splitter's batch, and gives the failure that comes first in the text, if any. */
  add(splitter: Splitter, rowCount: number): TextFailure | undefined {
    let failure: TextFailure | undefined;
    let goodRowCount = rowCount;
    for (const { slot, field, parse, batches } of this.#columns) {
      try {
        batches.push(parse(splitter.cells(slot, goodRowCount), this.#arena));
      } catch (error) {
        if (!(error instanceof BadRow)) throw error;
        goodRowCount = error.row;
        failure = {
          name: error.name,
          message: error.message,
          line: splitter.lineOf(slot, error.row),
          column: field.name,
        };
      }
    }
    this.rowCount += rowCount;
    return failure;
  }

  finish(): InputBlock {
    const { dialect, fields } = this.#plan;
    const { rowCount } = this;
    const columns = this.#columns.map(({ field, batches }) => joinBatches(field, batches.splice(0)));
    this.#arena.release();
    this.rowCount = 0;
    if (dialect.family === 'CSV') return inputBlock(rowCount, joinLeaves(columns, fields), fields);
    const given = columns.filter(({ omitted }) => dialect.family !== 'JSON' || !omitted || omitted.includes(0));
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

/** `text` lies in the heap. */
export async function parseChunk(text: Uint8Array, plan: TextPlan): Promise<ParsedChunk> {
  const arena = new Arena();
  try {
    const rowCapacity = Math.min(BATCH_ROWS, Math.ceil(MOST_BATCH_CELLS / plan.slots.length));
    const splitter = new Splitter(text, plan.dialect, plan.slots, rowCapacity, arena);
    const builder = new BlockBuilder(plan, arena.child());
    const blocks: InputBlock[] = [];
    for (let rowCount = splitter.next(); rowCount > 0; rowCount = splitter.next()) {
      const failure = builder.add(splitter, rowCount);
      if (failure) return { blocks: [], lineCount: 0, failure };
      if (builder.rowCount >= BLOCK_ROWS) blocks.push(builder.finish());
      await breathe();
    }
    if (builder.rowCount > 0) blocks.push(builder.finish());
    return { blocks, lineCount: countLines(text), failure: splitter.failure() };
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

export const CHUNK_MODULE = import.meta.url;
