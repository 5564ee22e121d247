// The arguments of `TYPE text(…)`, each given as its text: `name = value`.
import { MergeTreeError, notSupported } from '@mt/bytes';
import { parseTokenizer, type Tokenizer } from './tokenizer.js';

export interface TextIndexOptions {
  readonly tokenizer: Tokenizer;
  readonly dictionaryBlockTokens: number;
  readonly isFrontCoded: boolean;
  readonly listBlockRows: number;
  /** Whether long posting lists are bit-packed distances, and not Roaring bitmaps. */
  readonly isPacked: boolean;
  /** Such an index is searched like any other, but cannot be built. */
  readonly hasPositions: boolean;
}

const DEFAULTS: Readonly<Record<string, string>> = {
  tokenizer: '',
  dictionary_block_size: '512',
  dictionary_block_frontcoding_compression: '1',
  posting_list_block_size: '1048576',
  posting_list_codec: 'none',
  support_phrase_search: '0',
};
/** A block is held whole, so a larger size counts as this one. */
const MAX_BLOCK_SIZE = 2 ** 24;

const refusal = (why: string): Error => new MergeTreeError('BAD_ARGUMENTS', `A text index ${why}`);

function namedArguments(args: readonly unknown[]): Record<string, string> {
  const given = new Map<string, string>();
  for (const argument of args) {
    const [, name, value] = /^\s*(\w+)\s*=\s*(.+)$/s.exec(String(argument)) ?? [];
    if (name === undefined) throw refusal(`takes arguments of the form name = value, not ${argument}`);
    if (name === 'preprocessor' || name === 'postprocessor')
      throw notSupported(`A ${name} without SQL. Apply it to the column before it is indexed`);
    if (!Object.hasOwn(DEFAULTS, name)) throw refusal(`has no argument ${name}`);
    if (given.has(name)) throw refusal(`was given ${name} twice`);
    given.set(name, value.trim().replace(/^'(\w+)'$/, '$1'));
  }
  return { ...DEFAULTS, ...Object.fromEntries(given) };
}

export function parseOptions(args: readonly unknown[]): TextIndexOptions {
  const given = namedArguments(args);
  const checked = (name: string, pattern: RegExp, expected: string): string => {
    if (!pattern.test(given[name])) throw refusal(`needs ${name} to be ${expected}, not ${given[name]}`);
    return given[name];
  };
  const size = (name: string): number => Math.min(Number(checked(name, /^[1-9]\d*$/, 'above 0')), MAX_BLOCK_SIZE);
  const flag = (name: string): boolean => checked(name, /^[01]$/, '0 or 1') === '1';
  if (given.tokenizer === '') throw refusal('needs a tokenizer, as in text(tokenizer = splitByNonAlpha)');
  return {
    tokenizer: parseTokenizer(given.tokenizer),
    dictionaryBlockTokens: size('dictionary_block_size'),
    isFrontCoded: flag('dictionary_block_frontcoding_compression'),
    listBlockRows: size('posting_list_block_size'),
    isPacked: checked('posting_list_codec', /^(none|bitpacking)$/, 'none or bitpacking') === 'bitpacking',
    hasPositions: flag('support_phrase_search'),
  };
}
