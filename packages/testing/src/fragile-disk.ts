// A disk that keeps only its promises. A file's bytes are safe once the file is synced, and a name (made, renamed or
// removed) once its folder is. At a power cut each other change is kept or lost on its own, and a file may be torn.
import { bytesFile, concatBytes, type FolderEntry, MergeTreeError, type WritableFile } from '@mt/bytes';
import { type Disk, type FileTree, treeFolder } from '@mt/storage';
import {
  applyTo,
  type FolderNode,
  type NameChange,
  type Node,
  newFolder,
  pathsIn,
  treeAfterPowerCut,
} from './fragile-tree.js';

export interface DiskCall {
  readonly kind:
    | 'create'
    | 'append'
    | 'write'
    | 'syncFile'
    | 'makeFolder'
    | 'rename'
    | 'remove'
    | 'syncFolder'
    | 'link';
  readonly path: string;
  /** False for the sync of a folder that has no unsynced change. */
  readonly isNeeded: boolean;
}

/** `'skip'` makes a sync do nothing, without a word. */
export type Fault = 'EIO' | 'ENOSPC' | 'skip';

export class FragileDisk implements Disk {
  readonly name: string;
  readonly root = treeFolder(this.#tree());
  readonly capabilities = { atomicRename: true, hardLinks: true, durable: true, remote: false };
  /** Hears of each call that would change the disk, before it does, and may make it fail. */
  beforeCall: (call: DiskCall) => Fault | undefined = () => undefined;
  freeBytes = 2 ** 40;
  #top = newFolder();
  #pending: NameChange[] = [];
  readonly #overdue = new Set<NameChange>();

  constructor(name = 'default') {
    this.name = name;
  }

  async space(): Promise<{ totalBytes: number; freeBytes: number }> {
    return { totalBytes: 2 ** 40, freeBytes: this.freeBytes };
  }

  /**
   * Another disk, as this one would be found after a power cut now. `random` is like `Math.random`, and a change that
   * was not synced survives when it gives less than a half. So with `() => 0` nothing is lost. It is told
   * whether the change is one that a skipped sync of a folder would have saved.
   */
  afterPowerCut(random: (isOverdue?: boolean) => number): FragileDisk {
    const survives = (change: NameChange): boolean => random(this.#overdue.has(change)) < 0.5;
    const disk = new FragileDisk(this.name);
    disk.#top = treeAfterPowerCut(this.#top, this.#pending, survives, random);
    return disk;
  }

  /** The path of every file, folder and link. */
  paths(): string[] {
    return pathsIn(this.#top, '');
  }

  /** The files that a power cut has damaged. */
  tornPaths(): string[] {
    const isTorn = (node: Node | undefined): boolean => node?.kind === 'file' && node.isTorn === true;
    return this.paths().filter((path) => isTorn(this.#find(path, false)));
  }

  /** Equal for two disks with the same names and the same sizes of files. */
  fingerprint(): string {
    const sizeOf = (node: Node | undefined): number | string =>
      node?.kind === 'file' ? (node.isTorn ? 'torn' : node.bytes.length) : '';
    return this.paths()
      .sort()
      .map((path) => `${path} ${sizeOf(this.#find(path, false))}`)
      .join('\n');
  }

  #tree(): FileTree {
    return {
      location: '/fragile',
      list: async (path) => [...this.#folder(path).entries].map(([name, { kind }]): FolderEntry => ({ name, kind })),
      status: async (path) => {
        const node = this.#find(path);
        return (
          node && {
            kind: node.kind === 'file' ? 'file' : 'folder',
            sizeBytes: node.kind === 'file' ? node.bytes.length : 0,
            modifiedAt: 0,
          }
        );
      },
      open: async (path) => bytesFile(this.#file(path).bytes, `/fragile/${path}`),
      create: async (path) => this.#create(path),
      append: async (path, keptBytes) => this.#append(path, keptBytes),
      makeFolder: async (path) => this.#makeFolder(path),
      rename: async (from, to) => this.#rename(from, to),
      remove: async (path) => this.#remove(path),
      sync: async (path) => {
        const folder = this.#folder(path);
        const due = this.#dueFor(folder);
        if (this.#allows('syncFolder', path, due.length > 0)) this.#makeDurable(due);
        else for (const change of due) this.#overdue.add(change);
      },
      hardLink: async (from, to) => this.#add('link', to, this.#file(from)),
      symlink: async (target, path) => this.#add('link', path, { kind: 'symlink', target }),
      readSymlink: async (path) => {
        const node = this.#find(path, false);
        return node?.kind === 'symlink' ? node.target : undefined;
      },
    };
  }

  #allows(kind: DiskCall['kind'], path: string, isNeeded = true): boolean {
    const fault = this.beforeCall({ kind, path, isNeeded });
    if (fault === 'EIO') throw new MergeTreeError('CANNOT_WRITE_TO_FILE_DESCRIPTOR', `${path}: input/output error`);
    if (fault === 'ENOSPC') throw new MergeTreeError('NOT_ENOUGH_SPACE', `${path}: no space left on device`);
    return fault !== 'skip';
  }

  #find(path: string, followsLast = true): Node | undefined {
    const trail: (Node | undefined)[] = [this.#top];
    const names = path.split('/').filter(Boolean);
    for (let name = names.shift(); name !== undefined; name = names.shift()) {
      const current = trail.at(-1);
      const node = current?.kind === 'folder' ? current.entries.get(name) : undefined;
      if (name === '..') trail.pop();
      else if (node?.kind === 'symlink' && (followsLast || names.length > 0))
        names.unshift(...node.target.split('/').filter(Boolean));
      else trail.push(node);
    }
    return trail.at(-1);
  }

  #folder(path: string): FolderNode {
    const node = this.#find(path);
    if (node?.kind !== 'folder') throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no folder ${path}`);
    return node;
  }

  #file(path: string): Node & { kind: 'file' } {
    const node = this.#find(path);
    if (node?.kind !== 'file') throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no file ${path}`);
    return node;
  }

  #place(path: string): { folder: FolderNode; name: string } {
    const slash = path.lastIndexOf('/');
    return { folder: this.#folder(path.slice(0, slash + 1)), name: path.slice(slash + 1) };
  }

  #change(change: NameChange): void {
    for (const { folder, name, node } of change) applyTo(folder.entries, name, node);
    this.#pending.push(change);
  }

  #add(kind: DiskCall['kind'], path: string, node: Node): void {
    const place = this.#place(path);
    if (place.folder.entries.has(place.name)) throw new MergeTreeError('FILE_ALREADY_EXISTS', `${path} exists`);
    this.#allows(kind, path);
    this.#change([{ ...place, node }]);
  }

  #create(path: string): WritableFile {
    const file: Node = { kind: 'file', bytes: new Uint8Array(), isSynced: false };
    this.#add('create', path, file);
    return this.#writer(path, file);
  }

  #append(path: string, keptBytes: number): WritableFile {
    const file = this.#file(path);
    this.#allows('append', path);
    file.safeBytes = Math.min(keptBytes, file.isSynced ? keptBytes : (file.safeBytes ?? 0));
    file.bytes = file.bytes.slice(0, keptBytes);
    file.isSynced = false;
    return this.#writer(path, file);
  }

  #writer(path: string, file: Node & { kind: 'file' }): WritableFile {
    return {
      write: (bytes) => {
        this.#allows('write', path);
        file.bytes = concatBytes([file.bytes, bytes]);
      },
      finish: async ({ sync }) => {
        file.isSynced = sync && this.#allows('syncFile', path);
      },
      abandon() {},
    };
  }

  #makeFolder(path: string): void {
    if (this.#find(path)) return;
    this.#makeFolder(path.slice(0, Math.max(0, path.lastIndexOf('/'))));
    this.#add('makeFolder', path, newFolder());
  }

  #rename(from: string, to: string): void {
    const node = this.#find(from, false);
    const replaced = this.#find(to, false);
    if (!node) throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no ${from}`);
    if (replaced?.kind === 'folder' && replaced.entries.size > 0)
      throw new MergeTreeError('FILE_ALREADY_EXISTS', `${to} exists`);
    const change = [
      { ...this.#place(from), node: undefined, old: node },
      { ...this.#place(to), node },
    ];
    this.#allows('rename', to);
    this.#change(change);
  }

  /** As on a real disk, a folder goes an entry at a time. */
  #remove(path: string): void {
    const node = this.#find(path, false);
    if (!node) return;
    if (node.kind === 'folder') for (const name of [...node.entries.keys()]) this.#remove(`${path}/${name}`);
    this.#allows('remove', path);
    this.#change([{ ...this.#place(path), node: undefined, old: node }]);
  }

  /** A rename between two folders takes along the earlier changes to its names in the other. */
  #dueFor(synced: FolderNode): NameChange[] {
    const needed: NameChange[] = [];
    for (const change of this.#pending.toReversed()) {
      const isNeeded = change.some(
        ({ folder, name }) =>
          folder === synced || needed.flat().some((later) => later.folder === folder && later.name === name),
      );
      if (isNeeded) needed.unshift(change);
    }
    return needed;
  }

  #makeDurable(changes: readonly NameChange[]): void {
    for (const { folder, name, node } of changes.flat()) applyTo(folder.durable, name, node);
    this.#pending = this.#pending.filter((change) => !changes.includes(change));
  }
}
