// A unit may make any amount of rows, so a lane gives them in portions, and waits until the next is asked for.
import type { Block } from '@mt/columns';

export interface Portion<Item = Block> {
  readonly items: readonly Item[];
  /** Whether it ends its unit. */
  readonly isLast: boolean;
}

/** Hands some rows on, and says whether more are wanted. */
export type Emit<Item = Block> = (item: Item, sizeBytes: number) => boolean | Promise<boolean>;

/** Turns work that pushes blocks into portions that are pulled. */
export class Portions<Item = Block> {
  readonly #produce: (emit: Emit<Item>) => Promise<unknown>;
  readonly #portionBytes: number;
  #items: Item[] = [];
  #sizeBytes = 0;
  #work: Promise<unknown> | undefined;
  #onFull: () => void = () => {};
  #resume: ((wantsMore: boolean) => void) | undefined;

  constructor(produce: (emit: Emit<Item>) => Promise<unknown>, portionBytes: number) {
    this.#produce = produce;
    this.#portionBytes = portionBytes;
  }

  async next(): Promise<Portion<Item>> {
    const isLast = await new Promise<boolean>((resolve, reject) => {
      this.#onFull = () => resolve(false);
      this.#resume?.(true);
      this.#work ??= this.#produce(this.#emit);
      this.#work.then(() => resolve(true), reject);
    });
    const items = this.#items;
    this.#items = [];
    this.#sizeBytes = 0;
    return { items, isLast };
  }

  /** Ends the work, if it waits. */
  async close(): Promise<void> {
    this.#resume?.(false);
    await this.#work?.catch(() => {});
  }

  readonly #emit: Emit<Item> = (item, sizeBytes) => {
    this.#items.push(item);
    this.#sizeBytes += sizeBytes;
    if (this.#sizeBytes < this.#portionBytes) return true;
    return new Promise((resume) => {
      this.#resume = resume;
      this.#onFull();
    });
  };
}
