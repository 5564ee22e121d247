// The syntax of a type's name, before its meaning: `Family(argument, …)`, where an argument is a type, a named type,
// a number, a string, or `'string' = number`. JSON and Dynamic also take `name = number`, and JSON takes SKIP.
import { decodeLatin1, decodeUtf8, encodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { unquoteText } from '../text/escapes.js';

export interface TypeSyntax {
  readonly kind: 'type';
  /** The words before the parentheses. */
  readonly family: string;
  /** The element's name, inside a Tuple or a Nested. */
  readonly label?: string;
  readonly args?: readonly TypeArgument[];
  /** The source text, without the label. */
  readonly text: string;
}

export type TypeArgument =
  | TypeSyntax
  | { readonly kind: 'option' | 'skippedPath' | 'skippedPattern'; readonly name: string; readonly text: string }
  | { readonly kind: 'literal'; readonly text: string }
  | { readonly kind: 'string'; readonly value: string; readonly number?: number; readonly text: string };

const MAX_DEPTH = 100;
const LABELLED_FAMILY = /^(Tuple|Nested)$/;
const FAMILY_WITH_OPTIONS = /^(JSON|Dynamic)$/i;

const WORD = /[A-Za-z_]\w*(?:\s+[A-Za-z_]\w*)*/y;
const LABEL = /(?:[A-Za-z_][\w$]*(?=\s+[A-Za-z_])|`(?:[^`\\]|\\.|``)*`|"(?:[^"\\]|\\.|"")*")/sy;
const STRING = /'(?:[^'\\]|\\.|'')*'/sy;
const NUMBER = /[-+]?\s*\.?\d[\d.]*(?:e[-+]?\d+)?|\[[^\]]*\]/iy;
const PATH_STEP = /[\w$]+|`(?:[^`\\]|\\.|``)*`|"(?:[^"\\]|\\.|"")*"/sy;

export function unquoteName(quoted: string): string {
  return decodeUtf8(encodeLatin1(unquoteText(decodeLatin1(encodeUtf8(quoted)))));
}

class TypeParser {
  readonly #text: string;
  #position = 0;

  constructor(text: string) {
    this.#text = text;
  }

  whole(): TypeSyntax {
    const type = this.#type(0);
    this.#skipSpace();
    if (this.#position < this.#text.length) throw this.#error('the end');
    return type;
  }

  #type(depth: number, label?: string): TypeSyntax {
    if (depth > MAX_DEPTH)
      throw new MergeTreeError('TOO_DEEP_RECURSION', `A type is nested more than ${MAX_DEPTH} deep`);
    this.#skipSpace();
    const start = this.#position;
    const family = this.#match(WORD)?.replace(/\s+/g, ' ');
    if (!family) throw this.#error('the name of a type');
    const args = this.#accept('(') ? this.#arguments(family, depth) : undefined;
    // `INT(11) UNSIGNED` has a word after the parentheses.
    const suffix = args && this.#match(/(UN)?SIGNED\b/iy);
    return {
      kind: 'type',
      family: suffix ? `${family} ${suffix}` : family,
      label,
      args,
      text: this.#text.slice(start, this.#position).trim(),
    };
  }

  #arguments(family: string, depth: number): TypeArgument[] {
    const args: TypeArgument[] = [];
    while (!this.#accept(')')) {
      args.push(
        FAMILY_WITH_OPTIONS.test(family) ? this.#option(depth) : this.#argument(LABELLED_FAMILY.test(family), depth),
      );
      if (!this.#accept(',') && this.#text[this.#position] !== ')')
        throw this.#error('a comma or a closing parenthesis');
    }
    return args;
  }

  #argument(mayHaveLabel: boolean, depth: number): TypeArgument {
    const string = this.#match(STRING);
    if (string) {
      const number = this.#accept('=') ? Number(this.#match(NUMBER)?.replace(/\s/g, '')) : undefined;
      return { kind: 'string', value: unquoteName(string), number, text: string };
    }
    const literal = this.#match(NUMBER);
    if (literal) return { kind: 'literal', text: literal };
    const label = mayHaveLabel ? this.#match(LABEL) : undefined;
    return this.#type(depth + 1, label && /^[`"]/.test(label) ? unquoteName(label) : label);
  }

  /** The `text` of an option is its value. */
  #option(depth: number): TypeArgument {
    const pattern = this.#match(/SKIP\s+REGEXP\s*(?=')/iy) && this.#match(STRING);
    if (pattern) return { kind: 'skippedPattern', name: unquoteName(pattern), text: pattern };
    const isSkipped = this.#match(/SKIP\s/iy);
    const name = this.#path();
    if (isSkipped) return { kind: 'skippedPath', name, text: name };
    if (!this.#accept('=')) return this.#type(depth + 1, name);
    const text = this.#match(NUMBER);
    if (text === undefined) throw this.#error('a number');
    return { kind: 'option', name, text };
  }

  #path(): string {
    const steps: string[] = [];
    do {
      const step = this.#match(PATH_STEP);
      if (step === undefined) throw this.#error('a path');
      steps.push(/^[`"]/.test(step) ? unquoteName(step) : step);
    } while (this.#accept('.'));
    return steps.join('.');
  }

  #skipSpace(): void {
    while (/\s/.test(this.#text[this.#position] ?? '')) this.#position++;
  }

  #accept(character: string): boolean {
    this.#skipSpace();
    if (this.#text[this.#position] !== character) return false;
    this.#position++;
    return true;
  }

  #match(pattern: RegExp): string | undefined {
    this.#skipSpace();
    pattern.lastIndex = this.#position;
    const found = pattern.exec(this.#text)?.[0];
    this.#position += found?.length ?? 0;
    return found;
  }

  #error(expected: string): MergeTreeError {
    const message = `Cannot parse the type ${this.#text.slice(0, 200)}: expected ${expected} at character ${this.#position + 1}`;
    return new MergeTreeError('SYNTAX_ERROR', message);
  }
}

export function parseTypeSyntax(text: string): TypeSyntax {
  return new TypeParser(text).whole();
}
