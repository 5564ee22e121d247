// A unit may make any amount of rows, so a lane gives them in portions, and waits until the next is asked for.
import type { Block } from '@mt/columns';

export interface Portion {
  readonly blocks: readonly Block[];
  /** Whether it ends its unit. */
  readonly isLast: boolean;
}

/** Hands a block on, and says whether more are wanted. */
export type Emit = (block: Block, sizeBytes: number) => boolean | Promise<boolean>;

/** Turns work that pushes blocks into portions that are pulled. */
export class Portions {
  readonly #produce: (emit: Emit) => Promise<unknown>;
  readonly #portionBytes: number;
  #blocks: Block[] = [];
  #sizeBytes = 0;
  #work: Promise<unknown> | undefined;
  #onFull: () => void = () => {};
  #resume: ((wantsMore: boolean) => void) | undefined;

  constructor(produce: (emit: Emit) => Promise<unknown>, portionBytes: number) {
    this.#produce = produce;
    this.#portionBytes = portionBytes;
  }

  async next(): Promise<Portion> {
    const isLast = await new Promise<boolean>((resolve, reject) => {
      this.#onFull = () => resolve(false);
      this.#resume?.(true);
      this.#work ??= this.#produce(this.#emit);
      this.#work.then(() => resolve(true), reject);
    });
    const blocks = this.#blocks;
    this.#blocks = [];
    this.#sizeBytes = 0;
    return { blocks, isLast };
  }

  /** Ends the work, if it waits. */
  async close(): Promise<void> {
    this.#resume?.(false);
    await this.#work?.catch(() => {});
  }

  readonly #emit: Emit = (block, sizeBytes) => {
    this.#blocks.push(block);
    this.#sizeBytes += sizeBytes;
    if (this.#sizeBytes < this.#portionBytes) return true;
    return new Promise((resume) => {
      this.#resume = resume;
      this.#onFull();
    });
  };
}
