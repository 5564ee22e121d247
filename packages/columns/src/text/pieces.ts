// The text of many rows, as pieces that are joined only at the end. A JavaScript string has a character for each byte.
import { encodeLatin1 } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type DictionaryColumn, type StringColumn, stringColumn } from '../column.js';

/** What each row has at one place: the same text, a string of its own, or one of a dictionary's. */
export type Piece = string | StringColumn | (DictionaryColumn & { readonly keys: StringColumn });

export function pickedPiece(keys: StringColumn, indexes: Uint32Array): Piece {
  return { kind: 'dictionary', length: indexes.length, keys, indexes };
}

/** The numbers in a `Step` of the kernel. */
const STEP_WORDS = 5;

/** For each row, the pieces end to end. */
export function joinPieces(pieces: readonly Piece[], rowCount: number, arena: Arena): StringColumn {
  const [first] = pieces;
  if (pieces.length === 1 && typeof first !== 'string' && first.kind === 'string') return first;
  const fixedTexts = encodeLatin1(pieces.filter((piece) => typeof piece === 'string').join(''));
  const steps = arena.zeros(Uint32Array, (pieces.length + 1) * STEP_WORDS);
  let sizeBytes = fixedTexts.length * rowCount;
  let at = 0;
  steps[0] = arena.address(fixedTexts);
  for (const piece of pieces) {
    if (typeof piece === 'string') {
      steps[at + 1] += piece.length;
      continue;
    }
    const { offsets, bytes } = piece.kind === 'string' ? piece : piece.keys;
    steps[at + 2] = arena.address(offsets);
    steps[at + 3] = arena.address(bytes);
    if (piece.kind === 'dictionary') steps[at + 4] = arena.address(piece.indexes);
    sizeBytes += piece.kind === 'string' ? bytes.length : kernels.measurePicked(steps[at + 2], steps[at + 4], rowCount);
    steps[at + STEP_WORDS] = steps[at] + steps[at + 1];
    at += STEP_WORDS;
  }
  const offsets = arena.array(Uint32Array, rowCount + 1);
  const bytes = arena.array(Uint8Array, sizeBytes);
  kernels.joinSteps(steps.byteOffset, at / STEP_WORDS, rowCount, offsets.byteOffset, bytes.byteOffset);
  return stringColumn(offsets, bytes);
}

/** The texts around and between the items of a list. */
export interface ListMarks {
  readonly open: string;
  readonly separator: string;
  readonly close: string;
  /** The whole of a list with no items, if that is not `open` and `close`. */
  readonly empty?: string;
}

/** The text of each array, given its offsets and the pieces of its items. */
export function joinLists(lists: Uint32Array, items: readonly Piece[], marks: ListMarks, arena: Arena): StringColumn {
  const { open, separator, close, empty = open + close } = marks;
  const rowCount = lists.length - 1;
  const joined = joinPieces(separator ? [...items, separator] : items, lists[rowCount], arena);
  const offsets = arena.array(Uint32Array, rowCount + 1);
  const maxMarkBytes = Math.max(open.length + close.length, empty.length);
  const bytes = arena.array(Uint8Array, joined.bytes.length + rowCount * maxMarkBytes);
  kernels.joinLists(
    arena.address(lists),
    rowCount,
    arena.address(joined.offsets),
    arena.address(joined.bytes),
    separator.length,
    arena.address(encodeLatin1(open + close + empty)),
    open.length,
    close.length,
    empty.length,
    offsets.byteOffset,
    bytes.byteOffset,
  );
  return stringColumn(offsets, bytes.subarray(0, offsets[rowCount]));
}

/** The pieces of a tuple, given those of each member. */
export function joinMembers(members: readonly (readonly Piece[])[], marks: ListMarks): Piece[] {
  const { open, separator, close, empty = open + close } = marks;
  if (members.length === 0) return [empty];
  return [...members.flatMap((pieces, index) => [index === 0 ? open : separator, ...pieces]), close];
}
