import { encodeLatin1 } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type StringColumn, stringColumn } from '../column.js';
import { type Piece, pickedPiece } from './pieces.js';

const ENTRIES_OFFSET = 16;
const ENTRY_BYTES = 8;
const ASCII_COUNT = 128;
const LINE_SEPARATOR = '\xe2\x80\xa8';

/** As `assembly/formats/write-text.ts` lays it out. */
interface Table {
  readonly bytes: Uint8Array;
  readonly escapesSeparators: number;
  /** The most that one escape adds. */
  readonly maxGrowth: number;
}

function tableOf(escapeOne: (text: string) => string): Table {
  const bytes = new Uint8Array(ENTRIES_OFFSET + ASCII_COUNT * ENTRY_BYTES);
  let maxGrowth = 0;
  for (let byte = 0; byte < ASCII_COUNT; byte++) {
    const text = escapeOne(String.fromCharCode(byte));
    if (text.length === 1) continue;
    bytes[byte & 15] |= 1 << (byte >> 4);
    bytes.set(encodeLatin1(String.fromCharCode(text.length) + text), ENTRIES_OFFSET + byte * ENTRY_BYTES);
    maxGrowth = Math.max(maxGrowth, text.length - 1);
  }
  const separatorGrowth = escapeOne(LINE_SEPARATOR).length - LINE_SEPARATOR.length;
  return { bytes, escapesSeparators: Number(separatorGrowth > 0), maxGrowth: Math.max(maxGrowth, separatorGrowth) };
}

/**
 * Does to whole columns what a function does to one text. That may replace an ASCII character by two to seven, whatever
 * is around it, and may write U+2028 and U+2029 as JSON does.
 */
export class Escaping {
  readonly ofText: (text: string) => string;
  #table: Table | undefined;

  constructor(ofText: (text: string) => string) {
    this.ofText = ofText;
  }

  ofPieces(pieces: readonly Piece[], arena: Arena): Piece[] {
    return pieces.map((piece) => {
      if (typeof piece === 'string') return this.ofText(piece);
      if (piece.kind === 'string') return this.#ofColumn(piece, arena);
      return pickedPiece(this.#ofColumn(piece.keys, arena), piece.indexes);
    });
  }

  #ofColumn(column: StringColumn, arena: Arena): StringColumn {
    this.#table ??= tableOf(this.ofText);
    const { escapesSeparators, maxGrowth } = this.#table;
    const table = arena.address(this.#table.bytes);
    const source = arena.inHeap(column.bytes);
    const escapeCount = kernels.countEscapes(source.byteOffset, source.length, table, escapesSeparators);
    if (escapeCount === 0) return stringColumn(column.offsets, source);
    const offsets = arena.array(Uint32Array, column.length + 1);
    const bytes = arena.array(Uint8Array, source.length + escapeCount * maxGrowth);
    kernels.escapeStrings(
      arena.address(column.offsets),
      source.byteOffset,
      column.length,
      table,
      escapesSeparators,
      offsets.byteOffset,
      bytes.byteOffset,
    );
    return stringColumn(offsets, bytes.subarray(0, offsets[column.length]));
  }
}
