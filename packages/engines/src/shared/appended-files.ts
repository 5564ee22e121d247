// Files that inserts add to. A small file, the ledger, says how much of each is committed. Readers stop there, and the
// next insert cuts off whatever an interrupted one left beyond it.

import { appendToFile, bytesFile, CorruptDataError, encodeUtf8, type ReadableFile, writeWholeFile } from '@mt/bytes';
import { readText, renameDurably } from '@mt/database';
import type { Change } from '@mt/table';
import type { TableFolder } from './folder.js';
import { Spool } from './spool.js';

/** In bytes, by the name of the file. */
export type Sizes = ReadonlyMap<string, number>;

export interface Ledger {
  readonly name: string;
  /** The size of every file. `text` is absent if the ledger is. */
  parse(text: string | undefined): Promise<Sizes>;
  /** What it must say while bytes are added after these sizes. */
  duringAppend(sizes: Sizes): string;
  afterCommit(sizes: Sizes): string;
}

/** Adds to the spool what depends on where the files end, which is known only at the commit. */
export type Finisher = (sizes: Sizes) => Promise<void> | void;

/** The files at one moment. Later inserts leave these bytes as they are, but a TRUNCATE starts another generation. */
export interface Committed {
  readonly sizes: Sizes;
  readonly generation: number;
}

export class AppendedFiles {
  readonly folder: TableFolder;
  readonly #ledger: Ledger;
  /** The ledger, once this process has written it. */
  #text: string | undefined;
  /** The sizes that the commit under way will give. It may have several inserts into this table. */
  #pending: Sizes | undefined;
  /** Known once this process has read or written the table, unless another may be writing it. */
  #committed: Committed | undefined;

  constructor(folder: TableFolder, ledger: Ledger) {
    this.folder = folder;
    this.#ledger = ledger;
  }

  async sizes(): Promise<Sizes> {
    return this.#ledger.parse(await this.#ledgerText());
  }

  /** Call it before a snapshot captures the files. */
  async load(): Promise<void> {
    if (this.#committed || this.folder.log.isReadonly) return;
    const sizes = await this.sizes();
    this.#committed ??= { sizes, generation: 0 };
  }

  capture(): Committed | undefined {
    return this.#committed;
  }

  async hasBeenTruncated(since: Committed): Promise<boolean> {
    if (!this.folder.log.isReadonly) return since.generation !== this.#committed?.generation;
    const sizes = await this.sizes();
    return [...since.sizes].some(([name, sizeBytes]) => (sizes.get(name) ?? 0) < sizeBytes);
  }

  /** The committed part of some files, all as of one moment: by default, now. The caller closes them. */
  async open(names: readonly string[], at?: Committed): Promise<Map<string, ReadableFile>> {
    for (;;) {
      const text = await this.#ledgerText();
      const files = new Map<string, ReadableFile>();
      const opening = (at ? Promise.resolve(at.sizes) : this.#ledger.parse(text)).then(async (sizes) => {
        for (const name of names) files.set(name, await this.#openFile(name, sizes.get(name) ?? 0));
      });
      const isSound = await opening.then(
        () => true,
        () => false,
      );
      const isStable = await this.#ledgerText().then(
        (now) => now === text,
        () => false,
      );
      if (isSound && (isStable || at)) return files;
      for (const file of files.values()) file.close();
      if (isStable || at) await opening;
    }
  }

  async stage(fill: (spool: Spool) => Promise<Finisher | undefined>): Promise<Change> {
    await this.folder.beginWriting();
    const spool = new Spool(this.folder);
    try {
      const finish = await fill(spool);
      return this.#change(
        () => this.#append(spool, finish),
        () => spool.discard(),
      );
    } catch (error) {
      await spool.discard().catch(() => {});
      throw error;
    }
  }

  /** Empties the files, even if the ledger is damaged. A query that has them open reads on. */
  async truncate(names: readonly string[]): Promise<void> {
    const { log, files } = this.folder;
    await this.folder.beginWriting();
    const empty = new Map(names.map((name) => [name, 0]));
    await log.commit([
      this.#change(
        async () => empty,
        async () => {},
        this.#ledger.duringAppend(empty),
      ),
    ]);
    const removeEmpty = async (): Promise<void> => {
      for (const [name, size] of await this.sizes()) if (size === 0) await files.remove(name);
    };
    // In a turn of its own, as an insert may have come between.
    await log.commit([
      { prepare: removeEmpty, steps: () => ({ renames: [], removals: [] }), apply() {}, async discard() {} },
    ]);
  }

  #change(prepare: () => Promise<Sizes>, discard: () => Promise<void>, fixedText?: string): Change {
    let isPrepared = false;
    let text: string | undefined;
    let sizes: Sizes | undefined;
    return {
      prepare: async () => {
        isPrepared = true;
        this.#pending = await prepare();
        await discard();
      },
      steps: () => {
        // The first insert of a commit writes the ledger for them all.
        text = this.#pending && (fixedText ?? this.#ledger.afterCommit(this.#pending));
        sizes = this.#pending;
        this.#pending = undefined;
        const writes = text === undefined ? [] : [{ path: this.folder.pathOf(this.#ledger.name), text }];
        return { renames: [], removals: [], writes };
      },
      apply: () => {
        if (!sizes) return;
        this.folder.log.preserve(this);
        this.#text = text;
        this.#committed = { sizes, generation: (this.#committed?.generation ?? 0) + Number(fixedText !== undefined) };
      },
      discard: () => {
        if (isPrepared) this.#pending = undefined;
        return discard();
      },
    };
  }

  async #append(spool: Spool, finish: Finisher | undefined): Promise<Sizes> {
    const { log, files } = this.folder;
    const sizes = new Map(this.#pending ?? (await this.#markEnds()));
    await finish?.(sizes);
    let hasNewFiles = false;
    for (const [name, addedBytes] of spool.sizes) {
      const keptBytes = sizes.get(name) ?? 0;
      (await this.#openFile(name, keptBytes)).close();
      // A query from before a TRUNCATE may still be reading the old file.
      if (keptBytes === 0) await files.remove(name);
      hasNewFiles ||= keptBytes === 0;
      const file = await (keptBytes === 0 ? files.create(name) : appendToFile(files, name, keptBytes));
      try {
        await spool.copyTo(file, name);
        await file.finish({ sync: log.syncs });
      } finally {
        file.abandon();
      }
      sizes.set(name, keptBytes + addedBytes);
    }
    if (hasNewFiles && log.syncs) await files.sync();
    return sizes;
  }

  /** Sees to it that the ledger says where the files end, before they grow. */
  async #markEnds(): Promise<Sizes> {
    const { log, files } = this.folder;
    const stored = await this.#ledgerText();
    const sizes = await this.#ledger.parse(stored);
    this.#committed ??= { sizes, generation: 0 };
    const text = this.#ledger.duringAppend(sizes);
    if (text === stored) return sizes;
    const draft = this.folder.stagedName();
    await writeWholeFile(files, draft, encodeUtf8(text), { sync: log.syncs });
    this.#text = undefined;
    await renameDurably(log, this.folder.pathOf(draft), this.folder.pathOf(this.#ledger.name));
    this.#text = text;
    return sizes;
  }

  /** An insert has happened once it is recorded, even if the ledger is not yet replaced. */
  async #ledgerText(): Promise<string | undefined> {
    const { log } = this.folder;
    const path = this.folder.pathOf(this.#ledger.name);
    for (const { replacements = [] } of log.isReadonly ? await log.recordedSteps() : []) {
      const draft = replacements.find(({ to }) => to === path);
      const text = draft && (await readText(log.root, draft.from));
      if (text !== undefined) return text;
    }
    return this.#text ?? readText(log.root, path);
  }

  async #openFile(name: string, sizeBytes: number): Promise<ReadableFile> {
    const { files } = this.folder;
    if (sizeBytes === 0) return bytesFile(new Uint8Array(), `${files.location}/${name}`);
    const file = await files.open(name);
    const { location } = file;
    if (file.sizeBytes >= sizeBytes)
      return { location, sizeBytes, read: (target, offset) => file.read(target, offset), close: () => file.close() };
    file.close();
    const expected = `${sizeBytes} bytes, as ${this.#ledger.name} says`;
    throw new CorruptDataError({ file: location, what: 'size', expected, found: `${file.sizeBytes}` });
  }
}
