import { assert, fileEndsEarly, MergeTreeError, type ReadableFile, type WritableFile } from '@mt/bytes';
import { MAX_FILE_BYTES, type NodeTree } from './node-tree.js';

/** An open file holds a reference to its node, so it outlives its name as a local file does. */
class OpenFile {
  readonly location: string;
  protected readonly tree: NodeTree;
  #node: number;

  constructor(tree: NodeTree, node: number, location: string) {
    this.tree = tree;
    this.#node = node;
    this.location = location;
  }

  protected get node(): number {
    assert(this.#node, `${this.location} is open while it is used`);
    return this.#node;
  }

  close(): void {
    if (this.#node) this.tree.heap.locked(() => this.tree.release(this.#node));
    this.#node = 0;
  }
}

export class MemoryReader extends OpenFile implements ReadableFile {
  readonly sizeBytes: number = this.tree.status(this.node).sizeBytes;

  read(target: Uint8Array, offsetBytes: number): void {
    const foundBytes = Math.max(0, this.sizeBytes - offsetBytes);
    if (target.length > foundBytes) throw fileEndsEarly(this.location, offsetBytes, target.length, foundBytes);
    this.tree.visit(this.node, offsetBytes, target.length, (piece, offset) => target.set(piece, offset));
  }
}

export class MemoryWriter extends OpenFile implements WritableFile {
  #sizeBytes: number = this.tree.status(this.node).sizeBytes;

  write(bytes: Uint8Array): void {
    const { tree, node } = this;
    const sizeBytes = this.#sizeBytes + bytes.length;
    if (sizeBytes > MAX_FILE_BYTES) {
      throw new MergeTreeError('NOT_ENOUGH_SPACE', `${this.location} is too large for a memory disk`);
    }
    tree.heap.locked(() => tree.reserve(node, sizeBytes));
    tree.visit(node, this.#sizeBytes, bytes.length, (piece, offset) => {
      piece.set(bytes.subarray(offset, offset + piece.length));
    });
    tree.heap.locked(() => tree.setSize(node, sizeBytes));
    this.#sizeBytes = sizeBytes;
  }

  async finish(): Promise<void> {
    this.close();
  }

  abandon(): void {
    this.close();
  }
}
