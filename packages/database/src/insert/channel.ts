/** Hands items one at a time to a consumer that pulls them, so that a fast producer waits. */
export class Channel<Item, Outcome> {
  /** What the consumer gives, once it has ended. */
  readonly outcome: Promise<Outcome>;
  readonly #stream = new TransformStream<Item, Item>();
  readonly #writer = this.#stream.writable.getWriter();

  constructor(consume: (items: AsyncIterable<Item>) => Promise<Outcome>) {
    this.outcome = consume(this.#stream.readable);
    this.outcome.catch(() => {});
  }

  /** Fails with the consumer's error, if it has one. */
  async send(item: Item): Promise<void> {
    const written = this.#writer.write(item).catch(() => this.outcome);
    await Promise.race([written, this.outcome]);
  }

  /** Lets the consumer finish with what it has been sent. */
  close(): void {
    this.#writer.close().catch(() => {});
  }
}
