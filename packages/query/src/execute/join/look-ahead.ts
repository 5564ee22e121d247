import type { Execution } from '../execution.js';
import { Account } from '../meter.js';
import { quietly } from '../setup.js';

export interface Size {
  readonly rowCount: number;
  readonly sizeBytes: number;
}

/** The first items of a source, which count against the query's memory until they are read or `release`d. */
export interface Head<Item> extends Size {
  readonly items: Item[];
  /** Whether the source has no more. */
  readonly isWhole: boolean;
  /** These items, and then the rest. */
  all(): AsyncGenerator<Item>;
  release(): void;
}

/** Reads a source until it ends or `isEnough`, so that what to do with it is decided by its real size. */
export async function lookAhead<Item extends { readonly rowCount: number }>(
  source: AsyncGenerator<Item>,
  bytesOf: (item: Item) => number,
  isEnough: (size: Size) => boolean,
  execution: Execution,
): Promise<Head<Item>> {
  execution.onClose(() => void quietly(source.return(undefined)));
  const account = new Account(execution.resources.meter);
  const items: Item[] = [];
  const size = { rowCount: 0, sizeBytes: 0 };
  let isWhole = false;
  while (!isWhole && !isEnough(size)) {
    const { done, value } = await source.next();
    isWhole = done === true;
    if (done) break;
    items.push(value);
    size.rowCount += value.rowCount;
    size.sizeBytes += bytesOf(value);
    account.hold(size.sizeBytes);
  }
  async function* all(): AsyncGenerator<Item> {
    let { sizeBytes } = size;
    items.reverse();
    for (let item = items.pop(); item; item = items.pop()) {
      sizeBytes -= bytesOf(item);
      account.holdAtMost(sizeBytes);
      yield item;
    }
    yield* source;
  }
  return { ...size, items, isWhole, all, release: () => account.release() };
}
