/** Where text is being written: on one line, or on several at some depth of indentation. */
export class Layout {
  static readonly ONE_LINE = new Layout(undefined, false);

  /** Whether a Tuple type takes a line for each element. */
  readonly breaksTypes: boolean;

  readonly #indentation: string | undefined;

  constructor(indentation: string | undefined, breaksTypes: boolean) {
    this.breaksTypes = breaksTypes;
    this.#indentation = indentation;
  }

  get isMultiline(): boolean {
    return this.#indentation !== undefined;
  }

  /** A new line, or a space. */
  get break(): string {
    return this.softBreak || ' ';
  }

  /** A new line, or nothing. */
  get softBreak(): string {
    return this.isMultiline ? `\n${this.#indentation}` : '';
  }

  get inner(): Layout {
    return this.isMultiline ? new Layout(`${this.#indentation}    `, this.breaksTypes) : this;
  }

  /** Puts each clause that is there on a line of its own. */
  lines(...clauses: Optional[]): string {
    return clauses.filter(Boolean).join(this.break);
  }

  /** Parentheses around indented lines. */
  block(write: (inner: Layout) => string): string {
    const { inner } = this;
    return `(${inner.softBreak}${write(inner)}${this.softBreak})`;
  }

  /** A keyword and its items: one stays beside it, and several go below it. */
  list<Item>(keyword: string, items: readonly Item[], write: (item: Item, layout: Layout) => string): string {
    return items.length === 1 ? `${keyword} ${write(items[0], this.inner)}` : this.listBelow(keyword, items, write);
  }

  listBelow<Item>(keyword: string, items: readonly Item[], write: (item: Item, layout: Layout) => string): string {
    if (items.length === 0) return '';
    const { inner } = this;
    return keyword + items.map((item) => inner.break + write(item, inner)).join(',');
  }
}

/** A piece of text, or a falsy value where it is left out. */
export type Optional = string | false | undefined;

/** Joins the pieces that are there with spaces. */
export function words(...pieces: Optional[]): string {
  return pieces.filter(Boolean).join(' ');
}
