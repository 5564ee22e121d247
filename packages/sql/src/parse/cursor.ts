import { decodeUtf8, type MergeTreeError } from '@mt/bytes';
import type { Query } from '../tree/query.js';
import { readToken, type Token } from './lexer.js';
import { unquote } from './literals.js';
import { errorAt, syntaxError } from './location.js';

export interface ParseOptions {
  /** Gives the name for which `{parameter:Identifier}` stands. */
  readonly identifierParameter?: (parameter: string) => string | undefined;
}

/** Low enough that whoever walks a tree by recursion has stack to spare. */
const MAX_DEPTH = 500;
/** Not counting an INSERT's rows. Tokens and a tree take about a hundred times the room of their text. */
const MAX_CHARACTERS = 2 ** 24;
const MAX_TOKENS = 2_000_000;

/** A place in the text, and the small steps that every rule of the grammar takes from there. */
export class Cursor {
  readonly text: string;
  /** Queries are built on expressions, whose rules therefore reach a subquery through this and not by an import. */
  readonly queryRule: (cursor: Cursor) => Query;
  /** What ON CLUSTER named, in the statement in hand. */
  cluster: string | undefined;
  readonly #options: ParseOptions;
  readonly #start: number;
  readonly #tokens: Token[] = [];
  #index = 0;
  #depth = 0;
  /** The depth of the deepest leaf under the rule in hand. */
  #deepest = 0;

  constructor(text: string, queryRule: Cursor['queryRule'], options: ParseOptions = {}, start = 0) {
    this.text = text;
    this.queryRule = queryRule;
    this.#options = options;
    this.#start = start;
  }

  peek(ahead = 0): Token {
    while (this.#tokens.length <= this.#index + ahead) {
      const previous = this.#tokens.at(-1);
      const token = readToken(this.text, previous?.end ?? this.#start, previous);
      if (token.start - this.#start > MAX_CHARACTERS || this.#tokens.push(token) > MAX_TOKENS)
        throw errorAt(
          'TOO_BIG_AST',
          this.text,
          token.start,
          'The statement has over 16 MiB of SQL, or 2 million tokens',
        );
    }
    return this.#tokens[this.#index + ahead];
  }

  get position(): number {
    return this.peek().start;
  }

  /** Where the last token taken ends. */
  get consumed(): number {
    return this.#tokens[this.#index - 1]?.end ?? this.#start;
  }

  next(): Token {
    const token = this.peek();
    this.#index++;
    return token;
  }

  /** A phrase is keywords in capitals, or symbols, with spaces between: `ORDER BY`. */
  at(phrase: string): boolean {
    const { key } = this.peek();
    if (key === phrase) return true;
    if (phrase[key.length] !== ' ' || !phrase.startsWith(key)) return false;
    return phrase.split(' ').every((word, ahead) => this.peek(ahead).key === word);
  }

  accept(phrase: string): boolean {
    if (!this.at(phrase)) return false;
    this.#index += phrase.includes(' ') ? phrase.split(' ').length : 1;
    return true;
  }

  expect(phrase: string): void {
    if (!this.accept(phrase)) throw this.error(phrase);
  }

  /** Takes the first of these phrases that is there. They are given in lower case, as the tree holds them. */
  acceptOne<const Phrase extends string>(...phrases: Phrase[]): Phrase | undefined {
    return phrases.find((phrase) => this.accept(phrase.toUpperCase()));
  }

  expectOne<const Phrase extends string>(...phrases: Phrase[]): Phrase {
    const found = this.acceptOne(...phrases);
    if (found === undefined) throw this.error(`one of ${phrases.join(', ').toUpperCase()}`);
    return found;
  }

  /** Parses what follows `phrase`, if that is there. */
  after<Result>(phrase: string, rule: (cursor: Cursor) => Result): Result | undefined {
    return this.accept(phrase) ? rule(this) : undefined;
  }

  /** One item or more, with commas between. */
  list<Item>(rule: (cursor: Cursor) => Item): Item[] {
    const items = [rule(this)];
    while (this.accept(',')) items.push(rule(this));
    return items;
  }

  /** Any number of items and then `closing`. A comma may follow the last. */
  listUntil<Item>(closing: string, rule: (cursor: Cursor) => Item): Item[] {
    const items: Item[] = [];
    while (!this.accept(closing)) {
      items.push(rule(this));
      if (!this.accept(',') && !this.at(closing)) throw this.error(`a comma or ${closing}`);
    }
    return items;
  }

  inParentheses<Result>(rule: (cursor: Cursor) => Result): Result {
    this.expect('(');
    const result = rule(this);
    this.expect(')');
    return result;
  }

  atName(ahead = 0): boolean {
    const { kind, key } = this.peek(ahead);
    if (key === '{') return this.peek(ahead + 3).text === 'Identifier';
    return kind === 'word' || kind === 'quotedName';
  }

  name(expected = 'a name'): string {
    if (!this.atName()) throw this.error(expected);
    if (this.at('{')) return this.#nameFromParameter();
    if (this.peek().kind === 'word') return this.next().text;
    if (this.peek().text.length === 2) throw this.error(expected);
    return decodeUtf8(this.#unquoteNext());
  }

  /** A name whose dots are part of it, as in the column `n.a`. */
  dottedName(expected = 'a column name'): string {
    let name = this.name(expected);
    while (this.accept('.')) name += `.${this.name(expected)}`;
    return name;
  }

  stringBytes(): Uint8Array {
    if (this.peek().kind !== 'string') throw this.error('a string in single quotes');
    return this.#unquoteNext();
  }

  string(): string {
    return decodeUtf8(this.stringBytes());
  }

  /** Runs a rule one level further down the tree, or `levels` for a rule that takes much stack. */
  nested<Result>(rule: (cursor: Cursor) => Result, levels = 1): Result {
    const deepestOutside = this.#deepest;
    this.#deepest = this.#depth;
    this.#depth += levels;
    this.deepen(levels);
    const result = rule(this);
    this.#depth -= levels;
    this.#deepest = Math.max(this.#deepest, deepestOutside);
    return result;
  }

  /** Notes that all that the rule in hand has parsed is put under a new node, as happens along `a + b + c`. */
  deepen(levels = 1): void {
    this.#deepest += levels;
    if (this.#deepest <= MAX_DEPTH) return;
    throw errorAt('TOO_DEEP_RECURSION', this.text, this.position, 'The statement is nested too deeply');
  }

  error(expected: string): MergeTreeError {
    return syntaxError(this.text, this.position, expected);
  }

  invalid(problem: string): MergeTreeError {
    return errorAt('BAD_ARGUMENTS', this.text, this.position, problem);
  }

  unsupported(feature: string): MergeTreeError {
    return errorAt('NOT_IMPLEMENTED', this.text, this.position, `${feature} is not supported`);
  }

  #unquoteNext(): Uint8Array {
    const bytes = unquote(this.peek().text);
    if (!bytes) throw this.error('only digits between the quotes');
    this.next();
    return bytes;
  }

  #nameFromParameter(): string {
    const { start } = this.next();
    const parameter = this.next().text;
    this.expect(': IDENTIFIER }');
    const name = this.#options.identifierParameter?.(parameter);
    if (name !== undefined) return name;
    throw errorAt('UNKNOWN_QUERY_PARAMETER', this.text, start, `No value is given for the parameter ${parameter}`);
  }
}
