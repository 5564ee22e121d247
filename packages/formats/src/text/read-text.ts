// Cuts text into chunks of whole rows, and has them parsed in order.
import { giveAway, MergeTreeError, portable } from '@mt/bytes';
import { isNullable, isStringLike, unwrapType } from '@mt/columns';
import type { ByteSource, InputBlock, ReadOptions } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { giveAwayBlock } from '../input/blocks.js';
import { inOrder } from '../input/in-order.js';
import { sourceName, withWindow } from '../input/window.js';
import { type Settings, settingsOf } from '../settings.js';
import { SplitFlag } from './cells.js';
import type { Dialect } from './dialect.js';
import { CHUNK_MODULE, type ParsedChunk, parseChunk, parseSentChunk, type TextPlan } from './parse-chunk.js';
import { readHeader } from './read-header.js';
import type { Slot } from './splitter.js';
import { TextInput } from './text-input.js';

const CHUNK_BYTES = 8 * 1024 * 1024;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const SEMICOLON = 0x3b;

const UNCLOSED_ARRAY = {
  name: 'CANNOT_PARSE_INPUT_ASSERTION_FAILED',
  line: 0,
  message: "Expected ']' to end the array of rows",
} as const;

/** Where a row has one field that can be empty, a blank line is a row. */
function withBlankRows(dialect: Dialect, slots: readonly Slot[]): Dialect {
  const type = slots.length === 1 ? slots[0]?.type : undefined;
  if (!type) return dialect;
  const plain = unwrapType(type);
  const hasEmptyMember = plain.kind === 'Enum' && plain.members.some(([name]) => name === '');
  const canBeEmpty = isNullable(type) || isStringLike(plain) || hasEmptyMember;
  return canBeEmpty ? { ...dialect, flags: dialect.flags & ~SplitFlag.skipsBlankLines } : dialect;
}

async function opensArray(input: TextInput): Promise<boolean> {
  await input.discardWhiteSpace();
  const opens = input.window.bytes[0] === OPEN_BRACKET;
  if (opens) input.discard(1);
  return opens;
}

/** A task for each chunk. Without an executor, or if there is only one, it is parsed where it lies in the window. */
async function* chunkTasks(input: TextInput, plan: TextPlan, source: ByteSource, { executor }: ReadOptions) {
  const isArray = plan.dialect.family === 'JSON' && (await opensArray(input));
  for (let isFirst = true; ; isFirst = false) {
    const { text: rows, isLast } = await input.peekRows(CHUNK_BYTES);
    const end = isArray && isLast ? rows.findLastIndex((byte) => byte > 0x20 && byte !== SEMICOLON) : -1;
    const isClosed = rows[end] === CLOSE_BRACKET;
    const text = isClosed ? rows.subarray(0, end) : rows;
    if (!executor || (isFirst && isLast)) {
      const parsed = await parseChunk(text, plan);
      yield async (): Promise<ParsedChunk> => parsed;
    } else {
      const file = source.kind === 'file' && source.portable;
      const sent = file
        ? { file, offsetBytes: input.window.offsetBytes, sizeBytes: text.length }
        : giveAway(text.slice());
      yield () => executor.run(portable(CHUNK_MODULE, parseSentChunk, { text: sent, plan }));
    }
    if (isArray && isLast && !isClosed)
      yield async (): Promise<ParsedChunk> => ({ blocks: [], lineCount: 0, failure: UNCLOSED_ARRAY });
    if (isLast) return;
    input.window.skip(rows.length);
  }
}

export function readText(
  source: ByteSource,
  options: ReadOptions,
  dialectOf: (settings: Settings) => Dialect,
  headerRowCount: HeaderRowCount = 0,
): AsyncIterable<InputBlock> {
  const { fields, timeZone, executor } = options;
  const settings = settingsOf(options);
  const dialect = dialectOf(settings);
  async function readSlots(input: TextInput): Promise<readonly Slot[]> {
    try {
      await input.discardPreamble();
      return dialect.family === 'JSON' ? fields : await readHeader(input, headerRowCount, fields, settings);
    } catch (error) {
      throw error instanceof MergeTreeError
        ? input.error({ name: error.name, message: error.message, line: 0 })
        : error;
    }
  }
  return withWindow(source, async function* (window) {
    const input = new TextInput(window, dialect, sourceName(source));
    const slots = await readSlots(input);
    const plan = { dialect: withBlankRows(dialect, slots), slots, fields, timeZone, settings };
    const tasks = chunkTasks(input, plan, source, options);
    for await (const { blocks, lineCount, failure } of inOrder(tasks, executor ? executor.threadCount + 1 : 1)) {
      if (failure) throw input.error(failure);
      input.lineCount += lineCount;
      yield* blocks.map(giveAwayBlock);
    }
  });
}
