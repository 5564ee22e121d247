import { assert, claimArray } from '@mt/bytes';

const ALL = 0xffffffff;

function bitCount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Some of the rows from 0 up to `rowCount`, as a bitmap. The methods that change it give it back. */
export class RowSet {
  readonly rowCount: number;
  /** Row `r` is bit `r % 32` of word `r / 32`. The bits past `rowCount` are 0. */
  readonly words: Uint32Array;

  /** Without `words`, it is empty. */
  constructor(rowCount: number, words?: Uint32Array) {
    const wordCount = Math.ceil(rowCount / 32);
    assert(!words || words.length === wordCount, 'a set of rows has a bit for each row');
    if (!words) claimArray(wordCount * 4);
    this.rowCount = rowCount;
    this.words = words ?? new Uint32Array(wordCount);
  }

  static of(rowCount: number, rows: Iterable<number>): RowSet {
    const set = new RowSet(rowCount);
    for (const row of rows) set.add(row);
    return set;
  }

  has(row: number): boolean {
    return (this.words[row >>> 5] & (1 << row)) !== 0;
  }

  add(row: number): this {
    this.words[row >>> 5] |= 1 << row;
    return this;
  }

  addRange(begin: number, end: number): this {
    if (begin >= end) return this;
    const first = begin >>> 5;
    const last = (end - 1) >>> 5;
    const head = ALL << begin;
    const tail = ALL >>> (31 - ((end - 1) & 31));
    this.words.fill(ALL, first + 1, last);
    this.words[first] |= first === last ? head & tail : head;
    if (first < last) this.words[last] |= tail;
    return this;
  }

  /** Adds the rows of a set that begins at `firstRow` of this one. */
  addAll({ words: others }: RowSet, firstRow = 0): this {
    const { words } = this;
    const first = firstRow >>> 5;
    const shift = firstRow & 31;
    for (let index = 0; index < others.length; index++) {
      const word = others[index];
      if (word === 0) continue;
      words[first + index] |= word << shift;
      const carried = shift > 0 ? word >>> (32 - shift) : 0;
      if (carried !== 0) words[first + index + 1] |= carried;
    }
    return this;
  }

  intersect({ words: others }: RowSet): this {
    const { words } = this;
    for (let index = 0; index < words.length; index++) words[index] &= others[index];
    return this;
  }

  invert(): this {
    const { words, rowCount } = this;
    for (let index = 0; index < words.length; index++) words[index] = ~words[index];
    if (rowCount % 32 > 0) words[words.length - 1] &= ALL >>> (32 - (rowCount % 32));
    return this;
  }

  /** How many of its rows lie from `begin` up to `end`. */
  count(begin = 0, end: number = this.rowCount): number {
    if (begin >= end) return 0;
    const { words } = this;
    const last = (end - 1) >>> 5;
    let count = 0;
    for (let index = begin >>> 5; index <= last; index++) if (words[index] !== 0) count += bitCount(words[index]);
    const before = words[begin >>> 5] & ~(ALL << begin);
    const after = words[last] & ~(ALL >>> (31 - ((end - 1) & 31)));
    return count - bitCount(before) - bitCount(after);
  }

  /** Its first row at `row` or after, or else `rowCount`. */
  next(row: number): number {
    const { words, rowCount } = this;
    if (row >= rowCount) return rowCount;
    let index = row >>> 5;
    let word = words[index] & (ALL << row);
    while (word === 0 && ++index < words.length) word = words[index];
    return word === 0 ? rowCount : index * 32 + 31 - Math.clz32(word & -word);
  }

  /** Its rows from `begin` up to `end`, counted from `begin`. `target` must have room for exactly those. */
  rows(
    begin = 0,
    end: number = this.rowCount,
    target: Uint32Array = new Uint32Array(this.count(begin, end)),
  ): Uint32Array {
    const { words } = this;
    let index = begin >>> 5;
    let word = words[index] & (ALL << begin);
    for (let place = 0; place < target.length; place++) {
      while (word === 0) word = words[++index] | 0;
      target[place] = index * 32 + 31 - Math.clz32(word & -word) - begin;
      word &= word - 1;
    }
    return target;
  }
}
