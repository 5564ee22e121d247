// The common part of RE2's syntax, as a tree. A pattern with anything else, or with a mistake, is left to re2js.
import { RegexAssertion } from '@mt/kernels/internal';

/** Pairs of a first and a last code point. */
export type Ranges = readonly (readonly [number, number])[];

export type RegexNode =
  | { readonly kind: 'set'; readonly ranges: Ranges }
  | { readonly kind: 'assertion'; readonly test: number }
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly RegexNode[] }
  | { readonly kind: 'group'; readonly number: number; readonly body: RegexNode }
  | {
      readonly kind: 'repeat';
      readonly least: number;
      readonly most: number;
      readonly isGreedy: boolean;
      readonly body: RegexNode;
    };

export class UncommonSyntax extends Error {}

export const LAST_CODE_POINT = 0x10ffff;
const MAX_REPEATS = 1000;
const MAX_DEPTH = 100;
const MAX_FOLDED_CODE_POINTS = 2000;
const CLASSES: Readonly<Record<string, Ranges>> = {
  d: [[48, 57]],
  w: [
    [48, 57],
    [65, 90],
    [95, 95],
    [97, 122],
  ],
  s: [
    [9, 10],
    [12, 13],
    [32, 32],
  ],
};
const CONTROLS: Readonly<Record<string, number>> = { a: 7, t: 9, n: 10, v: 11, f: 12, r: 13 };
const ESCAPED_ASSERTIONS: Readonly<Record<string, number>> = {
  A: RegexAssertion.textStart,
  z: RegexAssertion.textEnd,
  b: RegexAssertion.boundary,
  B: RegexAssertion.noBoundary,
};

function complement(ranges: Ranges): Ranges {
  const gaps: [number, number][] = [];
  let next = 0;
  for (const [first, last] of ranges.toSorted((left, right) => left[0] - right[0])) {
    if (first > next) gaps.push([next, first - 1]);
    next = Math.max(next, last + 1);
  }
  return next > LAST_CODE_POINT ? gaps : [...gaps, [next, LAST_CODE_POINT]];
}

function inBothCases(ranges: Ranges): Ranges {
  const all = [...ranges];
  for (const [first, last] of ranges) {
    if (last - first > MAX_FOLDED_CODE_POINTS) throw new UncommonSyntax();
    for (let point = first; point <= last; point++) {
      const letter = String.fromCodePoint(point);
      for (const other of [letter.toLowerCase(), letter.toUpperCase()])
        if (other !== letter && other.length === 1) all.push([other.charCodeAt(0), other.charCodeAt(0)]);
    }
  }
  return complement(complement(all));
}

export class RegexParser {
  groupCount = 0;
  readonly #source: string;
  #at = 0;
  #depth = 0;
  /** As in ClickHouse, a dot matches a line break unless the pattern says otherwise. */
  #flags = 's';

  constructor(source: string) {
    this.#source = source;
  }

  parse(): RegexNode {
    const tree = this.#choice();
    if (this.#at < this.#source.length) throw new UncommonSyntax();
    return tree;
  }

  /** `token` is sticky. */
  #take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#at;
    const found = token.exec(this.#source);
    if (found) this.#at = token.lastIndex;
    return found;
  }

  #choice(): RegexNode {
    const parts = [this.#sequence()];
    while (this.#take(/\|/y)) parts.push(this.#sequence());
    return parts.length === 1 ? parts[0] : { kind: 'choice', parts };
  }

  #sequence(): RegexNode {
    const parts: RegexNode[] = [];
    while (!this.#take(/(?=[|)])|$/y)) {
      const flags = this.#take(/\(\?(?!\))([ims]*)(?:-([ims]+))?\)/y);
      if (flags) this.#setFlags(flags);
      else parts.push(this.#repeated(this.#atom()));
    }
    return parts.length === 1 ? parts[0] : { kind: 'sequence', parts };
  }

  #setFlags([, added = '', removed = '']: RegExpExecArray): void {
    this.#flags = [...this.#flags, ...added].filter((flag) => !removed.includes(flag)).join('');
  }

  #repeated(body: RegexNode): RegexNode {
    const found = this.#take(/(?:([*+?])|\{(0|[1-9]\d*)(,(0|[1-9]\d*)?)?\})(\??)/y);
    if (!found) return body;
    const [, sign, count, comma, limit, lazy] = found;
    const least = sign ? Number(sign === '+') : Number(count);
    const most = sign === '?' ? 1 : sign || comma ? Number(limit ?? Infinity) : least;
    if (least > most || Math.max(least, Number(limit ?? 0)) > MAX_REPEATS) throw new UncommonSyntax();
    return { kind: 'repeat', least, most, isGreedy: !lazy, body };
  }

  #atom(): RegexNode {
    const byLines = this.#flags.includes('m');
    if (this.#take(/\(/y)) return this.#group();
    if (this.#take(/\[/y)) return { kind: 'set', ranges: this.#bracketed() };
    if (this.#take(/\./y)) return { kind: 'set', ranges: complement(this.#flags.includes('s') ? [] : [[10, 10]]) };
    if (this.#take(/\^/y))
      return { kind: 'assertion', test: byLines ? RegexAssertion.lineStart : RegexAssertion.textStart };
    if (this.#take(/\$/y))
      return { kind: 'assertion', test: byLines ? RegexAssertion.lineEnd : RegexAssertion.textEnd };
    if (this.#take(/[*+?]|\{\d/y)) throw new UncommonSyntax();
    const assertion = this.#take(/\\([AzbB])/y);
    if (assertion) return { kind: 'assertion', test: ESCAPED_ASSERTIONS[assertion[1]] };
    const named = this.#namedClass();
    if (named) return { kind: 'set', ranges: named };
    const point = this.#character();
    return { kind: 'set', ranges: this.#folded([[point, point]]) };
  }

  #group(): RegexNode {
    if (++this.#depth > MAX_DEPTH) throw new UncommonSyntax();
    const outerFlags = this.#flags;
    const flags = this.#take(/\?([ims]*)(?:-([ims]+))?:/y);
    if (flags) this.#setFlags(flags);
    else this.#take(/\?P?<\w+>/y);
    const number = flags ? 0 : ++this.groupCount;
    const body = this.#choice();
    if (!this.#take(/\)/y)) throw new UncommonSyntax();
    this.#flags = outerFlags;
    this.#depth--;
    return flags ? body : { kind: 'group', number, body };
  }

  #bracketed(): Ranges {
    const isNegated = this.#take(/\^/y);
    const ranges: Ranges[] = [];
    do {
      if (this.#take(/\[:/y)) throw new UncommonSyntax();
      ranges.push(this.#namedClass() ?? this.#range());
    } while (!this.#take(/\]/y));
    return isNegated ? complement(ranges.flat()) : ranges.flat();
  }

  #range(): Ranges {
    const first = this.#character();
    const last = this.#take(/-(?!\])/y) ? this.#character() : first;
    if (last < first) throw new UncommonSyntax();
    return this.#folded([[first, last]]);
  }

  #folded(ranges: Ranges): Ranges {
    return this.#flags.includes('i') ? inBothCases(ranges) : ranges;
  }

  #namedClass(): Ranges | undefined {
    const letter = this.#take(/\\([dws])/iy)?.[1];
    return letter === undefined ? undefined : (CLASSES[letter] ?? complement(CLASSES[letter.toLowerCase()]));
  }

  #character(): number {
    const found = this.#take(/\\x([\da-fA-F]{2})|\\([atnvfr])|\\([ -/:-@[-`{-~])|([^\\\ufffd])/uy);
    if (!found) throw new UncommonSyntax();
    const [, digits, control, escaped, plain] = found;
    if (digits) return Number.parseInt(digits, 16);
    return control ? CONTROLS[control] : ((escaped ?? plain).codePointAt(0) as number);
  }
}
