/** A generator's own `return` waits for its `next` to end. This one first calls `stop`, which must see to that. */
export function stoppable<Item>(items: AsyncGenerator<Item, void>, stop: () => void): AsyncIterableIterator<Item> {
  const iterator: AsyncIterableIterator<Item> = {
    next: () => items.next(),
    return() {
      stop();
      return items.return();
    },
    [Symbol.asyncIterator]: () => iterator,
  };
  return iterator;
}
