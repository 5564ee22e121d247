// Cuts text into chunks of whole rows, and has them parsed in order.

import { giveAway } from '@mt/bytes';
import { isNullable, isStringLike, unwrapType } from '@mt/columns';
import type { ByteSource, InputBlock, ReadOptions } from '../format.js';
import { giveAwayBlock } from '../input/blocks.js';
import { inOrder } from '../input/in-order.js';
import { listNames, reportSkipped } from '../input/match-names.js';
import { cannotInfer, counted, type Reading, readingOf, wantedFields } from '../input/reading.js';
import { withWindow } from '../input/window.js';
import { taskRecipe } from '../task-recipe.js';
import { type Dialect, withFlags } from './dialect.js';
import { INFER_FROM_MORE } from './late-values.js';
import { type ParsedChunk, parseChunk, parseSentChunk, type TextPlan } from './parse-chunk.js';
import type { Slot } from './splitter.js';
import { TextInput } from './text-input.js';

const CHUNK_BYTES = 8 * 1024 * 1024;

/** Where the rows of a text are, and which column each of their fields is. */
export interface TextLayout {
  readonly source: ByteSource;
  readonly dialect: Dialect;
  /** Whether the columns were inferred from only the first rows. */
  readonly isSampled?: boolean;
  /** Also moves past the header. */
  readSlots(input: TextInput): Promise<readonly Slot[]> | readonly Slot[];
}

/** Where a row has one field that can be empty, a blank line is a row. */
function withBlankRows(dialect: Dialect, slots: readonly Slot[]): Dialect {
  const type = slots.length === 1 ? slots[0]?.type : undefined;
  if (!type) return dialect;
  const plain = unwrapType(type);
  const hasEmptyMember = plain.kind === 'Enum' && plain.members.some(([name]) => name === '');
  const holdsText =
    plain.kind === 'Dynamic' || (plain.kind === 'Variant' ? plain.variants : [plain]).some(isStringLike);
  const canBeEmpty = isNullable(type) || holdsText || hasEmptyMember;
  return canBeEmpty ? withFlags(dialect, { skipsBlankLines: false }) : dialect;
}

/** A task for each chunk. Without an executor, or if there is only one, it is parsed where it lies in the window. */
async function* chunkTasks(input: TextInput, plan: TextPlan, source: ByteSource, { executor }: ReadOptions) {
  let isFirst = true;
  for await (const { text, isLast, isUnclosed } of input.chunks(CHUNK_BYTES)) {
    if (!executor || (isFirst && isLast)) {
      const parsed = await parseChunk(text, plan);
      yield async (): Promise<ParsedChunk | undefined> => parsed;
    } else {
      const file = source.kind === 'file' && source.portable;
      const sent = file
        ? { file, offsetBytes: input.window.offsetBytes, sizeBytes: text.length }
        : giveAway(text.slice());
      yield () => executor.run(taskRecipe('parseSentChunk', parseSentChunk, { text: sent, plan }));
    }
    if (isUnclosed) yield async (): Promise<undefined> => undefined;
    isFirst = false;
  }
}

/** Counts what the chunks left out, and fails once more rows are bad than the settings allow. */
class Omissions {
  readonly #reading: Reading;
  readonly #unknownKeys = new Set<string>();
  readonly #counts = { good: 0, bad: 0, empty: 0 };
  #firstFailure = '';

  constructor(reading: Reading) {
    this.#reading = reading;
  }

  add({ blocks, badRows, emptyRowCount, unknownKeys }: ParsedChunk, input: TextInput): void {
    const { settings, place } = this.#reading;
    const counts = this.#counts;
    for (const key of unknownKeys) this.#unknownKeys.add(key);
    for (const { rowCount } of blocks) counts.good += rowCount;
    counts.empty += emptyRowCount;
    if (!badRows) return;
    counts.bad += badRows.count;
    this.#firstFailure ||= input.error(badRows.first).message.slice(`${place}, `.length);
    const allowed = Math.max(
      settings.input_format_allow_errors_num,
      settings.input_format_allow_errors_ratio * (counts.good + counts.bad),
    );
    if (counts.bad <= allowed) return;
    const more = counts.bad > 1 ? `. That makes ${counts.bad} bad rows, which is more than the settings allow` : '';
    throw input.error({ ...badRows.last, message: badRows.last.message + more });
  }

  report(): void {
    const { notify } = this.#reading;
    const { bad, empty } = this.#counts;
    reportSkipped([...this.#unknownKeys], this.#reading);
    if (empty > 0) notify(`Skipped ${counted(empty, 'empty row')}`);
    if (bad > 0) notify(`Skipped ${counted(bad, 'bad row')}. The first is on ${this.#firstFailure}`);
  }
}

/** A key that first comes after the rows that gave the columns must not vanish from a query that would have shown it. */
function refuseLateKeys(keys: readonly string[], options: ReadOptions, { place }: Reading): void {
  const wanted = wantedFields(options);
  const lost = keys.filter((key) => wanted.length === options.fields.length || wanted.some(({ name }) => name === key));
  if (lost.length > 0)
    throw cannotInfer(place, `the rows that were looked at lack ${listNames(lost)}. ${INFER_FROM_MORE}`);
}

export function readText(
  { source, dialect, readSlots, isSampled }: TextLayout,
  options: ReadOptions,
): AsyncIterable<InputBlock> {
  const { timeZone, executor } = options;
  const reading = readingOf(source, options);
  const { settings } = reading;
  return withWindow(source, async function* (window) {
    const input = new TextInput(window, dialect, reading.place);
    const slots = await input.readHead(readSlots);
    const plan = { dialect: withBlankRows(dialect, slots), slots, fields: wantedFields(options), timeZone, settings };
    const omissions = new Omissions(reading);
    for await (const chunk of inOrder(chunkTasks(input, plan, source, options), (executor?.threadCount ?? 0) + 1)) {
      if (!chunk) {
        const message = "Expected ']' to end the array of rows";
        throw input.error({ name: 'CANNOT_PARSE_INPUT_ASSERTION_FAILED', line: 0, message });
      }
      if (isSampled) refuseLateKeys(chunk.unknownKeys, options, reading);
      omissions.add(chunk, input);
      input.lineCount += chunk.lineCount;
      yield* chunk.blocks.map(giveAwayBlock);
    }
    omissions.report();
  });
}
