// Finds the rows inside a JSON document as it streams by. All else becomes spaces, so that lines keep their numbers.
import { MergeTreeError } from '@mt/bytes';
import { LINE_FEED } from '../text/cells.js';

const [SPACE, QUOTE, COMMA, COLON, SEMICOLON, BACKSLASH] = [...' ",:;\\'].map((mark) => mark.charCodeAt(0));
const [OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE] = [...'[]{}'].map((mark) => mark.charCodeAt(0));
const MAX_KEY_BYTES = 16;

/** Rows are the items of the member `data`, or else the values of all members. */
export type RowPlace = 'data' | 'members';

class Scanner {
  depth = 0;
  /** Whether a second document without `meta` has begun, which shows that neither is one. */
  hasSecondRow = false;
  #hasMeta = false;
  #valueCount = 0;
  readonly #place: RowPlace;
  /** The start of the outermost object's latest key. */
  #key = '';
  #isInKey = false;
  #isInString = false;
  #isEscaped = false;

  constructor(place: RowPlace) {
    this.#place = place;
  }

  /** Says whether the byte is kept. What stands outside the document is, so that the splitter refuses it. */
  keeps(byte: number): boolean {
    const before = this.depth;
    if (this.#isInString) this.#inString(byte);
    else this.#outsideString(byte);
    const depth = Math.min(before, this.depth);
    if (depth === 0 && this.depth > 0) this.hasSecondRow = ++this.#valueCount > 1 && !this.#hasMeta;
    if (before === 0 && this.depth === 0) return byte > SPACE && byte !== SEMICOLON && byte < 0x80;
    if (this.#place === 'data') return this.#key === 'data' && depth > 1;
    return depth > 1 || (depth === 1 && !this.#isInKey && (this.#isInString || byte !== COLON));
  }

  #inString(byte: number): void {
    if (byte === QUOTE && !this.#isEscaped) this.#isInString = false;
    else if (this.#isInKey && this.#key.length < MAX_KEY_BYTES) this.#key += String.fromCharCode(byte);
    this.#isEscaped = byte === BACKSLASH && !this.#isEscaped;
  }

  #outsideString(byte: number): void {
    if (byte === QUOTE) this.#isInString = true;
    else if (byte === OPEN_BRACE || byte === OPEN_BRACKET) this.depth++;
    else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) this.depth = Math.max(this.depth - 1, 0);
    if (this.depth !== 1) return;
    this.#hasMeta ||= byte === COLON && this.#key === 'meta';
    if (byte === COLON) this.#isInKey = false;
    else if (byte === COMMA || byte === OPEN_BRACE) [this.#isInKey, this.#key] = [true, ''];
  }
}

export async function* rowsWithin(
  chunks: AsyncIterable<Uint8Array>,
  place: RowPlace,
  name: string,
): AsyncGenerator<Uint8Array> {
  const scanner = new Scanner(place);
  for await (const chunk of chunks) {
    const kept = new Uint8Array(chunk);
    for (let at = 0; at < kept.length; at++) if (!scanner.keeps(kept[at]) && kept[at] !== LINE_FEED) kept[at] = SPACE;
    if (place === 'data' && scanner.hasSecondRow)
      throw new MergeTreeError(
        'INCORRECT_DATA',
        `${name}: Another object follows the one whose "data" was taken for the rows. If each is a row, name the format JSONEachRow`,
      );
    yield kept;
  }
  if (scanner.depth > 0)
    throw new MergeTreeError('CANNOT_READ_ALL_DATA', `${name}: The data ends before the JSON document is closed`);
}
