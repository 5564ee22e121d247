import {
  type FileStatus,
  type FolderEntry,
  MergeTreeError,
  Mutex,
  mapInBatches,
  maxOf,
  type ReadableFile,
  type WritableFile,
} from '@mt/bytes';
import type { FileTree } from '../tree-folder.js';
import type { Bucket, StoredObject } from './bucket.js';
import { FolderMap } from './folder-map.js';
import { ReadAhead } from './read-ahead.js';

type Files = Map<string, StoredObject>;

function split(path: string): [parent: string, name: string] {
  const slash = path.lastIndexOf('/');
  return [path.slice(0, Math.max(slash, 0)), path.slice(slash + 1)];
}

/** Files and folders in a bucket. It remembers what it has listed, as only one process writes. */
export class S3Tree implements FileTree {
  readonly location: string;
  readonly #bucket: Bucket;
  readonly #folders: FolderMap;
  readonly #followsWriter: boolean;
  /** By folder ID. */
  readonly #files = new Map<string, Promise<Files>>();
  #loading: Promise<void> | undefined;
  readonly #changing = new Mutex();
  readonly #readAhead = new ReadAhead();

  constructor(bucket: Bucket, followsWriter: boolean) {
    this.location = bucket.location;
    this.#bucket = bucket;
    this.#folders = new FolderMap(bucket);
    this.#followsWriter = followsWriter;
  }

  async list(path: string): Promise<FolderEntry[]> {
    if (this.#followsWriter) this.#forgetAll();
    await this.#load();
    if (!this.#folders.has(path)) throw this.#missing(path);
    const start = path === '' ? 0 : path.length + 1;
    const folders = new Set(this.#folders.within(path).map((each) => each.slice(start).split('/')[0]));
    folders.delete('');
    const files = [...(await this.#filesOf(path)).keys()];
    return [
      ...[...folders].map((name) => ({ name, kind: 'folder' as const })),
      ...files.map((name) => ({ name, kind: 'file' as const })),
    ];
  }

  async status(path: string): Promise<FileStatus | undefined> {
    const object = await this.#find(path);
    if (object) return { kind: 'file', sizeBytes: object.sizeBytes, modifiedAt: object.modifiedAt };
    if (!this.#folders.has(path)) return undefined;
    const times = [...(await this.#filesOf(path)).values()].map(({ modifiedAt }) => modifiedAt);
    return { kind: 'folder', sizeBytes: 0, modifiedAt: maxOf(times, 0) };
  }

  async open(path: string): Promise<ReadableFile> {
    const object = await this.#find(path);
    if (!object) throw this.#missing(path);
    return this.#readAhead.open(() => this.#bucket.open(object, `${this.location}/${path}`));
  }

  async create(path: string): Promise<WritableFile> {
    const [parent, name] = split(path);
    const id = await this.#change(async () => {
      if (!this.#folders.has(parent)) throw this.#missing(parent);
      if ((await this.#find(path)) || this.#folders.has(path)) throw this.#taken(path);
      return this.#folders.make(parent);
    });
    const files = await this.#filesOf(parent);
    return this.#bucket.create(`${id}/${name}`, { onFinished: (object) => files.set(name, object) });
  }

  async makeFolder(path: string): Promise<void> {
    await this.#change(() => this.#folders.make(path));
  }

  rename(from: string, to: string): Promise<void> {
    return this.#change(async () => {
      const object = await this.#find(from);
      if (!object && !this.#folders.has(from)) throw this.#missing(from);
      if (!this.#folders.has(split(to)[0])) throw this.#missing(split(to)[0]);
      if (object) return this.#moveFile(object, from, to);
      const isEmpty = this.#folders.within(to).every((path) => path === to) && (await this.#filesOf(to)).size === 0;
      if (!isEmpty || (await this.#find(to))) throw this.#taken(to);
      if (this.#folders.idOf(to)) await this.#folders.forget(to);
      await this.#folders.rename(from, to);
    });
  }

  remove(path: string): Promise<void> {
    return this.#change(async () => {
      if (await this.#find(path)) return this.#removeFile(...split(path));
      // The marker goes last, or a crash would leave objects that nothing leads to.
      for (const folder of this.#folders.within(path).sort().reverse()) {
        await mapInBatches([...(await this.#filesOf(folder)).keys()], (name) => this.#removeFile(folder, name));
        this.#files.delete(this.#folders.idOf(folder) as string);
        await this.#folders.forget(folder);
      }
    });
  }

  /** What S3 has acknowledged is durable. */
  async sync(): Promise<void> {}

  /** The target is replaced in one step, but a crash may leave the source too. */
  async #moveFile(object: StoredObject, from: string, to: string): Promise<void> {
    const [parent, name] = split(to);
    const id = await this.#folders.make(parent);
    const files = await this.#filesOf(parent);
    const copy = this.#bucket.create(`${id}/${name}`, { onFinished: (made) => files.set(name, made) });
    await copy.write((await this.#bucket.send('GET', object.key)).body);
    await copy.finish({ sync: true });
    await this.#removeFile(...split(from));
  }

  async #removeFile(parent: string, name: string): Promise<void> {
    const files = await this.#filesOf(parent);
    await this.#bucket.remove((files.get(name) as StoredObject).key);
    files.delete(name);
  }

  /** A request that failed may have taken effect all the same, so what is remembered is then read again. */
  #change<Result>(work: () => Promise<Result>): Promise<Result> {
    return this.#changing.run(async () => {
      try {
        await this.#load();
        await this.#folders.finishRename();
        return await work();
      } catch (error) {
        if ((error as Error).name === 'S3_ERROR') this.#loading = undefined;
        throw error;
      }
    });
  }

  #forgetAll(): void {
    this.#loading = undefined;
    this.#files.clear();
  }

  #load(): Promise<void> {
    this.#loading ??= this.#folders.load().catch((error) => {
      this.#loading = undefined;
      throw error;
    });
    return this.#loading;
  }

  async #find(path: string): Promise<StoredObject | undefined> {
    await this.#load();
    const [parent, name] = split(path);
    return (await this.#filesOf(parent)).get(name);
  }

  async #filesOf(folder: string): Promise<Files> {
    const id = this.#folders.idOf(folder);
    if (id === undefined) return new Map();
    const listing = this.#files.get(id) ?? this.#listFiles(id);
    this.#files.set(id, listing);
    return listing.catch((error) => {
      this.#files.delete(id);
      throw error;
    });
  }

  async #listFiles(id: string): Promise<Files> {
    const files: Files = new Map();
    for await (const object of this.#bucket.list(`${id}/`)) files.set(object.key.slice(id.length + 1), object);
    return files;
  }

  #missing(path: string): Error {
    return new MergeTreeError('FILE_DOESNT_EXIST', `${this.location}/${path} does not exist`);
  }

  #taken(path: string): Error {
    return new MergeTreeError('FILE_ALREADY_EXISTS', `${this.location}/${path} exists already`);
  }
}
