// Compiles a regular expression's tree for the kernel `findMatches`, whose file describes the layout.

import { encodeUtf8 } from '@mt/bytes';
import { RegexAssertion, RegexStep } from '@mt/kernels/internal';
import type { Ranges, RegexNode } from './syntax.js';
import { LAST_CODE_POINT, UncommonSyntax } from './syntax.js';

const WORDS_PER_STEP = 4;
const MAX_STEPS = 2000;
const MAX_TEXT_BYTES = 8;
export const ASCII_BITS_BYTES = 16;
const TABLE_WORDS = 64;
const TABLE = { out: 0, in: 1, sometimes: 2 } as const;

export interface Program {
  /** The steps, then the sets. */
  readonly words: Uint32Array;
  /** How many steps offer a choice. */
  readonly forkCount: number;
  /** The bytes with which a match can start, laid out as a set is. */
  readonly firstBytes: Uint8Array;
  /**
   * For a pattern that begins like `[0-9]+`, the set's place in `words`, or else 0. If a match fails there, none begins
   * later in the same run of those characters.
   */
  readonly leadingSet: number;
  readonly isAnchored: boolean;
  /** Whether no step ever has to be gone back on. */
  readonly isStraight: boolean;
  /** Bytes that every match holds. */
  readonly literal: Uint8Array;
  /** Whether holding `literal` is all that it takes to match. */
  readonly isLiteral: boolean;
}

function tableOf(ranges: Ranges): Uint8Array {
  const table = new Uint8Array(256);
  for (const [first, last] of ranges) table.fill(TABLE.in, first, Math.min(last + 1, 128));
  if (ranges.some(([first, last]) => first <= 128 && last === LAST_CODE_POINT)) table.fill(TABLE.in, 128);
  else if (ranges.some(([, last]) => last >= 128)) table.fill(TABLE.sometimes, 192);
  return table;
}

function withAsciiBits(table: Uint8Array): Uint8Array {
  const both = new Uint8Array(ASCII_BITS_BYTES + table.length);
  for (let byte = 0; byte < 128; byte++) if (table[byte] === TABLE.in) both[byte & 15] |= 1 << (byte >> 4);
  both.set(table, ASCII_BITS_BYTES);
  return both;
}

/** For a set such as `[^/]` or `.`: one more than the only byte that it lacks, or 257 if it lacks none. Otherwise 0. */
function soleStopOf(ranges: Ranges): number {
  const table = tableOf(ranges);
  const stop = table.findIndex((entry) => entry !== TABLE.in);
  if (stop < 0) return table.length + 1;
  return stop === table.findLastIndex((entry) => entry !== TABLE.in) ? stop + 1 : 0;
}

/** Marks the first bytes of what the node matches, and gives whether it can match nothing. */
function markFirstBytes(node: RegexNode, marks: Uint8Array): boolean {
  switch (node.kind) {
    case 'set':
      for (const [byte, entry] of tableOf(node.ranges).entries()) marks[byte] |= entry;
      return false;
    case 'assertion':
      return true;
    case 'sequence':
      return node.parts.every((part) => markFirstBytes(part, marks));
    case 'choice':
      return node.parts.map((part) => markFirstBytes(part, marks)).includes(true);
    default:
      return markFirstBytes(node.body, marks) || (node.kind === 'repeat' && node.least === 0);
  }
}

/** The nodes that every match passes through, in order. */
function spineOf(node: RegexNode): RegexNode[] {
  if (node.kind === 'group') return spineOf(node.body);
  return node.kind === 'sequence' ? node.parts.flatMap(spineOf) : [node];
}

/** The one character that a node matches, if that is all it does. */
function characterOf(node: RegexNode): string | undefined {
  const isOne = node.kind === 'set' && node.ranges.length === 1 && node.ranges[0][0] === node.ranges[0][1];
  return isOne ? String.fromCodePoint(node.ranges[0][0]) : undefined;
}

function literalRuns(spine: readonly RegexNode[]): string[] {
  const runs = [''];
  for (const character of spine.map(characterOf)) {
    if (character) runs[runs.length - 1] += character;
    else runs.push('');
  }
  return runs;
}

class Assembler {
  #forkCount = 0;
  readonly #steps: number[][] = [];
  readonly #sets: Ranges[] = [];

  add(...step: number[]): number[] {
    if (this.#steps.push(step) > MAX_STEPS) throw new UncommonSyntax();
    return step;
  }

  emit(node: RegexNode): void {
    if (characterOf(node)) this.#sequence([node]);
    else if (node.kind === 'set') this.add(RegexStep.one, this.#setNumber(node.ranges));
    else if (node.kind === 'assertion') this.add(RegexStep.assert, node.test);
    else if (node.kind === 'repeat') this.#repeat(node);
    else if (node.kind === 'group') {
      this.add(RegexStep.save, node.number * 2);
      this.emit(node.body);
      this.add(RegexStep.save, node.number * 2 + 1);
    } else if (node.kind === 'choice') this.#choice(node.parts);
    else this.#sequence(node.parts);
  }

  finish(): Pick<Program, 'words' | 'forkCount' | 'leadingSet' | 'isStraight'> {
    let length = this.#next;
    const starts = this.#sets.map((ranges) => {
      const start = length + ASCII_BITS_BYTES / 4;
      length = start + TABLE_WORDS + 1 + ranges.length * 2;
      return start;
    });
    const words = new Uint32Array(length);
    for (const [index, [kind, operand = 0, ...rest]] of this.#steps.entries()) {
      const finalKind = kind === RegexStep.run && this.#endsRun(index) ? RegexStep.wholeRun : kind;
      words.set([finalKind, kind <= RegexStep.run ? starts[operand] : operand, ...rest], index * WORDS_PER_STEP);
    }
    for (const [index, ranges] of this.#sets.entries()) {
      words.set(new Uint32Array(withAsciiBits(tableOf(ranges)).buffer), starts[index] - ASCII_BITS_BYTES / 4);
      words.set([ranges.length, ...ranges.flat()], starts[index] + TABLE_WORDS);
    }
    const [first, second] = this.#testsFrom(0);
    const [kind, set] = first[0] === RegexStep.one && first[1] === second[1] ? second : first;
    const choices: number[] = [RegexStep.run, RegexStep.fork, RegexStep.jump];
    const isStraight = this.#steps.every((_, index) => !choices.includes(words[index * WORDS_PER_STEP]));
    return { words, isStraight, forkCount: this.#forkCount, leadingSet: kind === RegexStep.run ? starts[set] : 0 };
  }

  /** The steps from an index on, less those that only note where a group lies. */
  #testsFrom(index: number): number[][] {
    return this.#steps.slice(index).filter(([kind]) => kind !== RegexStep.save);
  }

  /** Whether what follows the run at an index cannot begin with any of the run's own characters. */
  #endsRun(index: number): boolean {
    const [[, set], [kind, operand, text]] = this.#testsFrom(index);
    const table = tableOf(this.#sets[set]);
    if (kind === RegexStep.text) return table[text & 0xff] === TABLE.out;
    if (kind === RegexStep.one) return tableOf(this.#sets[operand]).every((entry, byte) => !(entry && table[byte]));
    return kind === RegexStep.match || (kind === RegexStep.assert && operand === RegexAssertion.textEnd);
  }

  get #next(): number {
    return this.#steps.length * WORDS_PER_STEP;
  }

  #setNumber(ranges: Ranges): number {
    const known = this.#sets.indexOf(ranges);
    return known >= 0 ? known : this.#sets.push(ranges) - 1;
  }

  /** Adds a choice between the next step and a later one, and gives a function that says "the later one is here". */
  #fork(prefersNext: boolean): () => void {
    const next = this.#next + WORDS_PER_STEP;
    const step = this.add(RegexStep.fork, next, next, this.#forkCount++);
    return () => {
      step[prefersNext ? 2 : 1] = this.#next;
    };
  }

  /** Plain characters that follow one another are compared several bytes at a time. */
  #sequence(parts: readonly RegexNode[]): void {
    const spelt = literalRuns(parts);
    const others = parts.filter((part) => !characterOf(part));
    for (const [index, text] of spelt.entries()) {
      const bytes = encodeUtf8(text);
      for (let start = 0; start < bytes.length; start += MAX_TEXT_BYTES) {
        const some = bytes.subarray(start, start + MAX_TEXT_BYTES);
        const words = new Uint32Array(2);
        new Uint8Array(words.buffer).set(some);
        this.add(RegexStep.text, some.length, ...words);
      }
      if (index < others.length) this.emit(others[index]);
    }
  }

  #choice(parts: readonly RegexNode[]): void {
    const jumps = parts.slice(0, -1).map((part) => {
      const land = this.#fork(true);
      this.emit(part);
      const jump = this.add(RegexStep.jump, 0);
      land();
      return jump;
    });
    this.emit(parts[parts.length - 1]);
    for (const jump of jumps) jump[1] = this.#next;
  }

  #repeat({ least, most, isGreedy, body }: Extract<RegexNode, { kind: 'repeat' }>): void {
    // Which groups RE2 reports for a loop that can go round on nothing depends on how it builds the loop.
    if (most > 1 && markFirstBytes(body, new Uint8Array(256))) throw new UncommonSyntax();
    for (let count = 0; count < least; count++) this.emit(body);
    if (most === Infinity && isGreedy && body.kind === 'set') {
      this.add(RegexStep.run, this.#setNumber(body.ranges), soleStopOf(body.ranges), this.#forkCount++);
      return;
    }
    const start = this.#next;
    const exits = Array.from({ length: most === Infinity ? 1 : most - least }, () => {
      const land = this.#fork(isGreedy);
      this.emit(body);
      return land;
    });
    if (most === Infinity) this.add(RegexStep.jump, start);
    for (const land of exits) land();
  }
}

export function compileRegex(tree: RegexNode): Program {
  const assembler = new Assembler();
  assembler.emit(tree);
  assembler.add(RegexStep.match);
  const firstBytes = new Uint8Array(256);
  if (markFirstBytes(tree, firstBytes)) firstBytes.fill(1);
  const spine = spineOf(tree);
  const runs = literalRuns(spine);
  return {
    ...assembler.finish(),
    firstBytes: withAsciiBits(firstBytes),
    isAnchored: spine[0]?.kind === 'assertion' && spine[0].test === RegexAssertion.textStart,
    literal: encodeUtf8(runs.reduce((longest, run) => (run.length > longest.length ? run : longest))),
    isLiteral: runs.length === 1,
  };
}
