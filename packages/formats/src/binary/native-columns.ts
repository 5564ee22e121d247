// Feeds the column serialiser from input that arrives bit by bit. A block may be huge, so it is cut into pieces of the
// given sizes on the way: the window holds one piece of one stream at a time, which is copied once into ordinary memory.
import { asBytes, MergeTreeError, yieldIfDue } from '@mt/bytes';
import { type Column, copyColumn, mapArrays, sliceColumn } from '@mt/columns';
import {
  assembleLevel,
  childRowCount,
  childrenOf,
  decodeLevel,
  decodePrefix,
  joinedStreams,
  type Layout,
  prefixesOf,
  StreamCursor,
} from '@mt/columns/internal';
import { type Arena, isInHeap, type TypedArray, type TypedArrayClass, withArena } from '@mt/kernels';
import { type InputWindow, isEndOfData } from '../input/window.js';

/** The window is too narrow. It is no Error, as it is routine and a stack trace is dear. */
class Shortage {
  readonly expected: string;
  /** From the start of the window; 0 if not known. */
  readonly neededBytes: number;

  constructor(expected: string, neededBytes: number) {
    this.expected = expected;
    this.neededBytes = neededBytes;
  }
}

class WindowCursor extends StreamCursor {
  readonly file = 'the input';

  /** Straight to ordinary memory, which saves a copy of values that are not aligned. */
  override array(arrayClass: TypedArrayClass, sizeBytes: number): TypedArray {
    const bytes = this.bytes(sizeBytes);
    const array = new arrayClass(sizeBytes / arrayClass.BYTES_PER_ELEMENT);
    asBytes(array).set(bytes);
    return array;
  }

  endsEarly(expected: string, neededBytes?: number): Shortage {
    if (neededBytes === undefined) return new Shortage(expected, 0);
    return new Shortage(`${this.offset + neededBytes} bytes`, this.offset + neededBytes);
  }

  damage(what: string, expected: string, found: string | number): MergeTreeError {
    return new MergeTreeError('INCORRECT_DATA', `${what}: expected ${expected}, found ${found}`);
  }
}

/** Moves past whatever `decode` takes, running it again on a wider window if it runs out of bytes. */
async function decodeNext<Result>(
  input: InputWindow,
  decode: (cursor: StreamCursor, arena: Arena) => Result,
): Promise<Result> {
  for (let isFirst = true; ; isFirst = false) {
    const cursor = new WindowCursor(input.bytes);
    try {
      const result = withArena((arena) => decode(cursor, arena));
      input.skip(cursor.offset);
      return result;
    } catch (error) {
      const shortage = isEndOfData(error) ? new Shortage('more', 0) : error;
      if (!(shortage instanceof Shortage)) throw error;
      if (input.isLast) throw input.endsEarly(shortage.expected);
      // Most shortages say what would mend them. For the rest, doubling keeps the time of all the attempts linear.
      const isExact = isFirst && shortage.neededBytes > 0;
      await (isExact ? input.fill(shortage.neededBytes) : input.widen(shortage.neededBytes));
    }
  }
}

const outOfHeap = (column: Column): Column =>
  mapArrays(column, (array) => (isInHeap(array) ? array.slice() : array) as typeof array);

/** A run of a dictionary can be decoded only whole, and is cut afterwards. */
function readDictionary(input: InputWindow, layout: Layout, sizes: readonly number[]): Promise<Column[]> {
  const rowCount = sizes.reduce((sum, size) => sum + size, 0);
  return decodeNext(input, (cursor, arena) => {
    const whole = decodeLevel(layout, rowCount, joinedStreams(cursor), arena);
    if (sizes.length === 1) return [outOfHeap(whole)];
    let end = 0;
    return sizes.map((size) => {
      end += size;
      return withArena((scratch) => copyColumn(sliceColumn(whole, end - size, end, scratch)));
    });
  });
}

/** What a row takes at least in a layout's own streams. Waiting for that much spares most attempts that would fail. */
function minRowBytes(layout: Layout): number {
  if (layout.kind === 'fixed') return layout.type.width;
  return layout.kind === 'array' ? 8 : Number(layout.kind !== 'tuple' && layout.kind !== 'composite');
}

/** The data of a column whose prefix has been read. */
export async function readPieces(input: InputWindow, layout: Layout, sizes: readonly number[]): Promise<Column[]> {
  if (layout.kind === 'dictionary') return readDictionary(input, layout, sizes);
  const levels: Column[] = [];
  let itemsBefore = 0;
  for (const size of sizes) {
    const minBytes = size * minRowBytes(layout);
    if (input.length < minBytes) await input.fill(minBytes);
    const level = await decodeNext(input, (cursor, arena) =>
      outOfHeap(decodeLevel(layout, size, joinedStreams(cursor), arena, itemsBefore)),
    );
    levels.push(level);
    if (layout.kind === 'array') itemsBefore += childRowCount(layout, level);
    await yieldIfDue();
  }
  if (childrenOf(layout).length === 0 && layout.kind !== 'composite') return levels;
  const children: Column[][] = [];
  for (const [index, child] of childrenOf(layout).entries())
    children.push(
      await readPieces(
        input,
        child,
        levels.map((level) => childRowCount(layout, level, index)),
      ),
    );
  return levels.map((level, piece) => {
    const inner = children.map((pieces) => pieces[piece]);
    return withArena((arena) => outOfHeap(assembleLevel(layout, sizes[piece], level, inner, arena)));
  });
}

/** Gives the layout of the data that follows. */
export async function readPrefix(input: InputWindow, layout: Layout): Promise<Layout> {
  return prefixesOf(layout).length > 0 ? decodeNext(input, (cursor) => decodePrefix(layout, () => cursor)) : layout;
}

/** Reads a column's prefix and data, and gives a piece of each size. */
export async function readNativeColumn(
  input: InputWindow,
  layout: Layout,
  sizes: readonly number[],
): Promise<Column[]> {
  return readPieces(input, sizes[0] > 0 ? await readPrefix(input, layout) : layout, sizes);
}
