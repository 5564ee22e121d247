// One moment of everything that commits through a log, by copy on write: before a table shows a change, it leaves
// its old state with each open view that does not have one yet. So a reader need not know its tables beforehand.

/** Something whose state changes by commits. */
export interface Versioned<State> {
  /** The state as it is now. It must not change afterwards. */
  capture(): State;
  /** Lets go of what a captured state holds. */
  release?(state: State): void;
}

export class ReadView {
  readonly #openViews: Set<ReadView>;
  readonly #states = new Map<Versioned<unknown>, unknown>();
  readonly #wanted = new Set<Versioned<unknown>>();
  readonly #onRead: ((source: Versioned<unknown>) => void) | undefined;

  /** @internal */
  constructor(openViews: Set<ReadView>, onRead?: (source: Versioned<unknown>) => void) {
    this.#onRead = onRead;
    this.#openViews = openViews.add(this);
  }

  /** The state as of the view's opening. After `seal`, one that was not asked for before is as of now. */
  stateOf<State>(source: Versioned<State>): State {
    this.preserve(source);
    this.#wanted.add(source);
    this.#onRead?.(source);
    return this.#states.get(source) as State;
  }

  /** @internal */
  preserve(source: Versioned<unknown>): void {
    if (!this.#states.has(source)) this.#states.set(source, source.capture());
  }

  /** Says that all the states needed have been asked for, so that a long query holds no other table's old parts. */
  seal(): void {
    this.#openViews.delete(this);
    for (const [source, state] of this.#states) {
      if (this.#wanted.has(source)) continue;
      this.#states.delete(source);
      source.release?.(state);
    }
  }

  release(): void {
    this.#wanted.clear();
    this.seal();
  }
}
