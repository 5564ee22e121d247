import type { Folder, FolderEntry } from '@mt/bytes';
import { listOrEmpty, makeDurableFolder } from '@mt/database';
import type { CommitLog } from '@mt/table';

const STAGED_PREFIX = 'staged-';

/** The folder of a table without parts. It is made, and cleared of what a crash left, at the first write. */
export class TableFolder {
  readonly log: CommitLog;
  readonly files: Folder;
  readonly #path: string;
  #ready: Promise<void> | undefined;

  constructor(log: CommitLog, path: string) {
    this.log = log;
    this.files = log.root.at(path);
    this.#path = path;
  }

  /** A file's path from the data root, as a commit takes it. */
  pathOf(name: string): string {
    return `${this.#path}/${name}`;
  }

  list(): Promise<FolderEntry[]> {
    return listOrEmpty(this.log.root, this.#path);
  }

  /** A name for a file that no reader looks at. */
  stagedName(): string {
    return STAGED_PREFIX + this.log.uniqueName();
  }

  /** Call it before any write, and outside a commit. */
  beginWriting(): Promise<void> {
    this.#ready ??= this.#prepare().catch((error) => {
      this.#ready = undefined;
      throw error;
    });
    return this.#ready;
  }

  async #prepare(): Promise<void> {
    // A commit of nothing fails if the directory is read-only, and waits for any that is half done.
    await this.log.commit([]);
    await makeDurableFolder(this.log, this.#path);
    for (const { name } of await this.list()) if (name.startsWith(STAGED_PREFIX)) await this.files.remove(name);
  }
}
