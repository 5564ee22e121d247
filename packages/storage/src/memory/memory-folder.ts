import {
  type FileStatus,
  type Folder,
  type FolderEntry,
  MergeTreeError,
  type Portable,
  type ReadableFile,
  type WritableFile,
} from '@mt/bytes';
import { taskRecipe } from '../task-recipe.js';
import { MemoryReader, MemoryWriter } from './memory-file.js';
import { NodeTree, ROOT } from './node-tree.js';
import { SharedHeap } from './shared-heap.js';

type Path = readonly string[];

const describe = (path: Path): string => `memory:/${path.join('/')}`;
const missing = (path: Path): Error => new MergeTreeError('FILE_DOESNT_EXIST', `${describe(path)} does not exist`);
const taken = (path: Path): Error => new MergeTreeError('FILE_ALREADY_EXISTS', `${describe(path)} already exists`);
const misused = (path: Path, why: string): Error => new MergeTreeError('CANNOT_OPEN_FILE', `${describe(path)} ${why}`);

export class MemoryFolder implements Folder {
  readonly #tree: NodeTree;
  readonly #path: Path;

  constructor(tree: NodeTree, path: Path) {
    this.#tree = tree;
    this.#path = path;
  }

  get location(): string {
    return describe(this.#path);
  }

  get portable(): Portable<Folder> | undefined {
    const { buffer } = this.#tree.heap;
    if (buffer instanceof ArrayBuffer) return undefined;
    return taskRecipe('sharedFolder', sharedFolder, { buffer, path: this.#path });
  }

  at(path: string): Folder {
    return new MemoryFolder(this.#tree, this.#resolve(path));
  }

  async list(path = ''): Promise<FolderEntry[]> {
    return this.#locked(path, (tree, full) =>
      tree.children(this.#require(full, 'folder')).map(([name, node]) => ({ name, kind: tree.status(node).kind })),
    );
  }

  async status(path: string): Promise<FileStatus | undefined> {
    return this.#locked(path, (tree, full) => {
      const node = this.#find(full);
      return node ? tree.status(node) : undefined;
    });
  }

  async open(path: string): Promise<ReadableFile> {
    return this.#locked(
      path,
      (tree, full) => new MemoryReader(tree, tree.retain(this.#require(full, 'file')), describe(full)),
    );
  }

  async create(path: string): Promise<WritableFile> {
    return this.#locked(path, (tree, full) => {
      if (this.#find(full)) throw taken(full);
      return new MemoryWriter(tree, tree.retain(this.#add(full, false)), describe(full));
    });
  }

  async append(path: string, keptBytes: number): Promise<WritableFile> {
    return this.#locked(path, (tree, full) => {
      const node = this.#require(full, 'file');
      tree.setSize(node, keptBytes);
      return new MemoryWriter(tree, tree.retain(node), describe(full));
    });
  }

  async makeFolder(path: string): Promise<void> {
    this.#locked(path, (tree, full) => {
      for (let depth = 1; depth <= full.length; depth++) {
        const prefix = full.slice(0, depth);
        if (!tree.isFolder(this.#find(prefix) || this.#add(prefix, true))) throw taken(prefix);
      }
    });
  }

  async rename(from: string, to: string): Promise<void> {
    const target = this.#resolve(to);
    this.#locked(from, (tree, source) => {
      const node = this.#require(source);
      const replaced = this.#find(target);
      if (replaced === node) return;
      if (source.every((name, depth) => target[depth] === name)) throw misused(source, 'cannot move into itself');
      if (replaced && (tree.isFolder(replaced) !== tree.isFolder(node) || tree.children(replaced).length > 0)) {
        throw taken(target);
      }
      tree.link(...this.#placeOf(target), node);
      tree.unlink(...this.#placeOf(source));
    });
  }

  async remove(path: string): Promise<void> {
    this.#locked(path, (tree, full) => {
      if (full.length === 0) for (const [name] of tree.children(ROOT)) tree.unlink(ROOT, name);
      else if (this.#find(full)) tree.unlink(...this.#placeOf(full));
    });
  }

  async sync(path = ''): Promise<void> {
    this.#locked(path, (_, full) => this.#require(full));
  }

  async hardLink(from: string, to: string): Promise<void> {
    const target = this.#resolve(to);
    this.#locked(from, (tree, source) => {
      if (this.#find(target)) throw taken(target);
      tree.link(...this.#placeOf(target), this.#require(source, 'file'));
    });
  }

  #resolve(path: string): Path {
    const names = [...this.#path];
    for (const name of path.split('/')) {
      if (name === '..') names.pop();
      else if (name !== '' && name !== '.') names.push(name);
    }
    return names;
  }

  #locked<Result>(path: string, work: (tree: NodeTree, full: Path) => Result): Result {
    const full = this.#resolve(path);
    return this.#tree.heap.locked(() => work(this.#tree, full));
  }

  /** The node at a path, or 0. */
  #find(path: Path): number {
    return path.reduce((folder, name) => folder && this.#tree.child(folder, name), ROOT);
  }

  #require(path: Path, kind?: FileStatus['kind']): number {
    const node = this.#find(path);
    if (!node) throw missing(path);
    if (kind && this.#tree.status(node).kind !== kind) throw misused(path, `is not a ${kind}`);
    return node;
  }

  #placeOf(path: Path): [folder: number, name: string] {
    return [this.#require(path.slice(0, -1), 'folder'), path[path.length - 1]];
  }

  #add(path: Path, isFolder: boolean): number {
    const place = this.#placeOf(path);
    const node = this.#tree.createNode(isFolder);
    try {
      this.#tree.link(...place, node);
      return node;
    } finally {
      this.#tree.release(node);
    }
  }
}

/** The same folder, from another thread. */
export function sharedFolder({ buffer, path }: { buffer: ArrayBufferLike; path: Path }): Folder {
  return new MemoryFolder(new NodeTree(new SharedHeap(buffer)), path);
}
