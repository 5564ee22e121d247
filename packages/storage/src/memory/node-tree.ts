// Files and folders in a shared heap. In u32 words:
//   node   0 isFolder | 1 references (names and open files) | 2 first entry | 4 sizeBytes, f64 | 6 modifiedAt, f64
//          8 to 31, a file's extents: the first holds 256 bytes, and each next one twice as many
//   entry  0 next entry | 1 node | 2 the name's length | 3 the name, a word for each UTF-16 unit
// Extents never move, so a file's bytes are copied without the lock. All else here is called with the lock held.
import type { FileStatus } from '@mt/bytes';
import { HEADER_UNITS, type SharedHeap } from './shared-heap.js';

const IS_FOLDER = 0;
const REFERENCES = 1;
const FIRST_ENTRY = 2;
const SIZE = 4;
const MODIFIED_AT = 6;
const EXTENTS = 8;
const NEXT = 0;
const NODE = 1;
const NAME_LENGTH = 2;
const NAME = 3;
const NODE_BYTES = 128;
const EXTENT_COUNT = 24;
const FIRST_EXTENT_BYTES = 256;

/** The first node made. */
export const ROOT = HEADER_UNITS;

const extentBytes = (extent: number): number => FIRST_EXTENT_BYTES * 2 ** extent;
const extentStart = (extent: number): number => extentBytes(extent) - FIRST_EXTENT_BYTES;
const extentAt = (offsetBytes: number): number => 31 - Math.clz32(offsetBytes / FIRST_EXTENT_BYTES + 1);
const entryBytes = (nameLength: number): number => (NAME + nameLength) * 4;

export const MAX_FILE_BYTES = extentStart(EXTENT_COUNT);

export class NodeTree {
  readonly heap: SharedHeap;

  constructor(heap: SharedHeap) {
    this.heap = heap;
  }

  /** A node with one reference, which is the caller's. */
  createNode(isFolder: boolean): number {
    const node = this.heap.allocate(NODE_BYTES);
    this.heap.bytes(node, 0, NODE_BYTES).fill(0);
    this.heap.setWord(node, IS_FOLDER, Number(isFolder));
    this.heap.setNumber(node, MODIFIED_AT, Date.now());
    return this.retain(node);
  }

  isFolder(node: number): boolean {
    return this.heap.word(node, IS_FOLDER) === 1;
  }

  status(node: number): FileStatus {
    const kind = this.isFolder(node) ? 'folder' : 'file';
    return { kind, sizeBytes: this.heap.number(node, SIZE), modifiedAt: this.heap.number(node, MODIFIED_AT) };
  }

  retain(node: number): number {
    this.heap.setWord(node, REFERENCES, this.heap.word(node, REFERENCES) + 1);
    return node;
  }

  /** Drops a reference, and with the last one frees the node and all that it holds. */
  release(node: number): void {
    const references = this.heap.word(node, REFERENCES) - 1;
    this.heap.setWord(node, REFERENCES, references);
    if (references > 0) return;
    for (const [name] of this.children(node)) this.unlink(node, name);
    for (let extent = 0; extent < EXTENT_COUNT; extent++) {
      const address = this.heap.word(node, EXTENTS + extent);
      if (address) this.heap.free(address, extentBytes(extent));
    }
    this.heap.free(node, NODE_BYTES);
  }

  children(folder: number): [name: string, node: number][] {
    const found: [string, number][] = [];
    for (let entry = this.heap.word(folder, FIRST_ENTRY); entry; entry = this.heap.word(entry, NEXT)) {
      let name = '';
      const length = this.heap.word(entry, NAME_LENGTH);
      for (let index = 0; index < length; index++) name += String.fromCharCode(this.heap.word(entry, NAME + index));
      found.push([name, this.heap.word(entry, NODE)]);
    }
    return found;
  }

  /** The node of that name, or 0. */
  child(folder: number, name: string): number {
    const entry = this.heap.word(...this.#pointerTo(folder, name));
    return entry && this.heap.word(entry, NODE);
  }

  /** Gives a node a name, in place of any node that had it. */
  link(folder: number, name: string, node: number): void {
    const entry = this.heap.allocate(entryBytes(name.length));
    this.heap.setWord(entry, NODE, this.retain(node));
    this.heap.setWord(entry, NAME_LENGTH, name.length);
    for (let index = 0; index < name.length; index++) this.heap.setWord(entry, NAME + index, name.charCodeAt(index));
    this.unlink(folder, name);
    this.heap.setWord(entry, NEXT, this.heap.word(folder, FIRST_ENTRY));
    this.heap.setWord(folder, FIRST_ENTRY, entry);
    this.heap.setNumber(folder, MODIFIED_AT, Date.now());
  }

  unlink(folder: number, name: string): void {
    const pointer = this.#pointerTo(folder, name);
    const entry = this.heap.word(...pointer);
    if (!entry) return;
    this.heap.setWord(...pointer, this.heap.word(entry, NEXT));
    this.release(this.heap.word(entry, NODE));
    this.heap.free(entry, entryBytes(name.length));
  }

  /** Makes room for a file to reach `sizeBytes`. */
  reserve(file: number, sizeBytes: number): void {
    for (let extent = 0; extentStart(extent) < sizeBytes; extent++) {
      if (this.heap.word(file, EXTENTS + extent)) continue;
      this.heap.setWord(file, EXTENTS + extent, this.heap.allocate(extentBytes(extent)));
    }
  }

  setSize(file: number, sizeBytes: number): void {
    this.heap.setNumber(file, SIZE, sizeBytes);
  }

  /** Visits the stored pieces of a range of a file, each with its offset within the range. */
  visit(file: number, offsetBytes: number, length: number, use: (piece: Uint8Array, offset: number) => void): void {
    for (let done = 0; done < length; ) {
      const extent = extentAt(offsetBytes + done);
      const within = offsetBytes + done - extentStart(extent);
      const count = Math.min(length - done, extentBytes(extent) - within);
      use(this.heap.bytes(this.heap.word(file, EXTENTS + extent), within, count), done);
      done += count;
    }
  }

  /** The word that points to the entry of that name, or that ends the folder's list. */
  #pointerTo(folder: number, name: string): [address: number, index: number] {
    let previous = 0;
    for (let entry = this.heap.word(folder, FIRST_ENTRY); entry && !this.#isNamed(entry, name); ) {
      previous = entry;
      entry = this.heap.word(entry, NEXT);
    }
    return previous ? [previous, NEXT] : [folder, FIRST_ENTRY];
  }

  #isNamed(entry: number, name: string): boolean {
    if (this.heap.word(entry, NAME_LENGTH) !== name.length) return false;
    for (let index = name.length - 1; index >= 0; index--) {
      if (this.heap.word(entry, NAME + index) !== name.charCodeAt(index)) return false;
    }
    return true;
  }
}
