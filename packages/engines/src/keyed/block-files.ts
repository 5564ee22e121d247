// A Set or Join table keeps each insert in a file of its own, `<number>.bin`: Native blocks in frames.
// Defined by ClickHouse in src/Storages/StorageSet.cpp.

import { compress } from '@mt/codec';
import type { Block } from '@mt/columns';
import { makeDurableFolder, type TableColumn, type TableContext } from '@mt/database';
import type { Change } from '@mt/table';
import type { TableFolder } from '../shared/folder.js';
import { nativeBlocks, nativeBytes } from '../shared/frames.js';

const FILE_NAME = /(?:^|\/)(\d+)\.bin$/;

const numberOf = (path: string): number => Number(FILE_NAME.exec(path)?.[1]);

export interface FileListing {
  readonly files: readonly { readonly from: string; readonly to: string }[];
  /** Tells one state of the folder from another. */
  readonly stamp: string;
}

export class BlockFiles {
  readonly #folder: TableFolder;
  readonly #columns: readonly TableColumn[];
  readonly #context: TableContext;
  /** From the data root, oldest first. */
  #paths: readonly string[] = [];
  #lastNumber = 0;
  #removing: Promise<void> = Promise.resolve();

  constructor(folder: TableFolder, columns: readonly TableColumn[], context: TableContext) {
    this.#folder = folder;
    this.#columns = columns;
    this.#context = context;
  }

  async listing(): Promise<FileListing> {
    const { root } = this.#folder.log;
    const files = await this.#list();
    const statuses = await Promise.all(files.map(({ from }) => root.status(from)));
    return { files, stamp: JSON.stringify([files, statuses]) };
  }

  async read({ files }: FileListing): Promise<Block[]> {
    const { root } = this.#folder.log;
    const blocks: Block[] = [];
    for (const { from } of files) {
      const file = await root.open(from);
      try {
        for await (const block of nativeBlocks(file, this.#columns, this.#context)) blocks.push(block);
      } finally {
        file.close();
      }
    }
    this.#paths = files.map(({ to }) => to);
    this.#lastNumber = Math.max(this.#lastNumber, numberOf(this.#paths.at(-1) ?? '0.bin'));
    return blocks;
  }

  /** The change that adds the blocks as a file, or with `replaces` puts them in the place of all the others. */
  async stage(blocks: readonly Block[], replaces: boolean): Promise<Change> {
    const folder = this.#folder;
    await folder.beginWriting();
    // ClickHouse takes a table without this folder for a new one, and reads none of its files.
    if (!(await folder.files.status('tmp'))) await makeDurableFolder(folder.log, folder.pathOf('tmp'));
    const staged = folder.stagedName();
    const discard = (): Promise<void> => folder.files.remove(staged);
    try {
      if (blocks.length > 0) await this.#write(staged, blocks);
    } catch (error) {
      await discard().catch(() => {});
      throw error;
    }
    let added: string[] = [];
    return {
      steps: () => {
        added = blocks.length > 0 ? [folder.pathOf(`${++this.#lastNumber}.bin`)] : [];
        return {
          renames: added.map((to) => ({ from: folder.pathOf(staged), to })),
          removals: replaces ? this.#paths : [],
        };
      },
      apply: (remove) => {
        const hasRemovals = replaces && this.#paths.length > 0;
        this.#paths = replaces ? added : [...this.#paths, ...added];
        if (hasRemovals) this.#removing = remove().catch(this.#context.services.onBackgroundError);
      },
      discard,
    };
  }

  /** Resolves when the files that a change replaced are gone. */
  removed(): Promise<void> {
    return this.#removing;
  }

  async #write(name: string, blocks: readonly Block[]): Promise<void> {
    const file = await this.#folder.files.create(name);
    try {
      for (const block of blocks) await file.write(await compress(await nativeBytes(block, this.#context)));
      await file.finish({ sync: this.#folder.log.syncs });
    } finally {
      file.abandon();
    }
  }

  /** Each file by where it is now and where it belongs. The two differ while a recorded commit is under way. */
  async #list(): Promise<{ from: string; to: string }[]> {
    const folder = this.#folder;
    const recorded = await folder.log.recordedSteps();
    const renames = recorded.flatMap((steps) => steps.renames);
    const removals = recorded.flatMap((steps) => steps.removals);
    const paths = (await folder.list()).map(({ name }) => folder.pathOf(name));
    return paths
      .map((path) => renames.find(({ from }) => from === path) ?? { from: path, to: path })
      .filter(({ to }) => FILE_NAME.test(to) && !removals.includes(to))
      .sort((left, right) => numberOf(left.to) - numberOf(right.to));
  }
}
