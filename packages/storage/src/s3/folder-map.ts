// ClickHouse's `plain_rewritable` layout gives each folder a random name that never changes:
//   __meta/<id>/prefix.path   the folder's path, ending in a slash
//   <id>/<file>               its files; those of the root are under __root/
// So renaming a folder rewrites one small object. One with folders inside needs several, and to keep that atomic we
// first write `__mergetree/rename.json`, which ClickHouse never looks at: {"<id>": "<new path>", …}.
import { encodeUtf8, mapInBatches } from '@mt/bytes';
import type { Bucket } from './bucket.js';

const ROOT_ID = '__root';
const MARKER = /^__meta\/([^/]+)\/prefix\.path$/;
const RENAME_RECORD = '__mergetree/rename.json';
const ID_LETTERS = 32;

const markerOf = (id: string): string => `__meta/${id}/prefix.path`;

function newId(): string {
  return String.fromCharCode(...crypto.getRandomValues(new Uint8Array(ID_LETTERS)).map((byte) => 0x61 + (byte % 26)));
}

/** Which folders there are, and under which name each keeps its files. */
export class FolderMap {
  readonly #bucket: Bucket;
  /** The markers as they were read, by ID. */
  #markers = new Map<string, { readonly etag: string; readonly path: string }>();
  #ids = new Map<string, string>();
  #unfinishedRename: Readonly<Record<string, string>> | undefined;

  constructor(bucket: Bucket) {
    this.#bucket = bucket;
  }

  async load(): Promise<void> {
    const orMissing = (error: Error): undefined => {
      if (error.name !== 'FILE_DOESNT_EXIST') throw error;
      return undefined;
    };
    const record = await this.#bucket.text(RENAME_RECORD).catch(orMissing);
    const listed: [id: string, etag: string][] = [];
    for await (const { key, etag } of this.#bucket.list('__meta/'))
      if (MARKER.test(key)) listed.push([key.split('/')[1], etag]);
    const markers = new Map<string, { etag: string; path: string }>();
    await mapInBatches(listed, async ([id, etag]) => {
      const known = this.#markers.get(id);
      const path = known?.etag === etag ? known.path : await this.#bucket.text(markerOf(id)).catch(orMissing);
      if (path !== undefined) markers.set(id, { etag, path: path.replace(/\/$/, '') });
    });
    this.#markers = markers;
    this.#unfinishedRename = record === undefined ? undefined : JSON.parse(record);
    this.#ids = new Map([...markers].map(([id, { path }]) => [this.#unfinishedRename?.[id] ?? path, id]));
  }

  /** A folder that only holds others may have no ID. */
  idOf(path: string): string | undefined {
    return path === '' ? ROOT_ID : this.#ids.get(path);
  }

  /** The paths of the folder and of all that are inside it, where they have an ID. */
  within(path: string): string[] {
    return [...this.#ids.keys()].filter((each) => path === '' || each === path || each.startsWith(`${path}/`));
  }

  has(path: string): boolean {
    return this.idOf(path) !== undefined || this.within(path).length > 0;
  }

  async make(path: string): Promise<string> {
    const id = this.idOf(path) ?? newId();
    if (this.idOf(path) === undefined) await this.#mark(id, path);
    if (path !== '') this.#ids.set(path, id);
    return id;
  }

  async forget(path: string): Promise<void> {
    await this.#bucket.remove(markerOf(this.#ids.get(path) as string));
    this.#ids.delete(path);
  }

  async rename(from: string, to: string): Promise<void> {
    const moves = this.within(from).map((path) => ({
      path,
      id: this.#ids.get(path) as string,
      target: to + path.slice(from.length),
    }));
    if (moves.length === 1) await this.#mark(moves[0].id, moves[0].target);
    else {
      const record = Object.fromEntries(moves.map(({ id, target }) => [id, target]));
      await this.#bucket.send('PUT', RENAME_RECORD, { body: encodeUtf8(JSON.stringify(record)) });
      this.#unfinishedRename = record;
    }
    for (const { path } of moves) this.#ids.delete(path);
    for (const { id, target } of moves) this.#ids.set(target, id);
    await this.finishRename();
  }

  /** Call this before any change. */
  async finishRename(): Promise<void> {
    if (!this.#unfinishedRename) return;
    await mapInBatches(Object.entries(this.#unfinishedRename), ([id, path]) => this.#mark(id, path));
    await this.#bucket.remove(RENAME_RECORD);
    this.#unfinishedRename = undefined;
  }

  async #mark(id: string, path: string): Promise<void> {
    await this.#bucket.send('PUT', markerOf(id), { body: encodeUtf8(`${path}/`) });
  }
}
