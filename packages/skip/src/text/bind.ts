// Turns a condition into a query of a text index, and tells where the query's rows are exactly those that match.
import { decodeLatin1 } from '@mt/bytes';
import { isNullable, unwrapType } from '@mt/columns';
import { type Atom, type CallAtom, type Condition, foldCondition, type Term } from '@mt/index';
import { type Fragment, likeFragments } from '@mt/index/internal';
import { isPartOfMap, itemsDemanded, itemTypeOf } from '../demands.js';
import { textDemanded } from '../text-demands.js';
import { havingAll, havingFragments, havingFragmentsInAnyCase, separatorTest } from './fragments.js';
import { allOf, anyOf, NO_ROWS, scansDictionary, type TextQuery } from './query.js';
import { needlesOf, parseTokenizer, type Tokenizer } from './tokenizer.js';

/** An indexed term that is worked out from another, string by string, as by a preprocessor. */
export interface ProcessedTerm extends Term {
  readonly source: {
    readonly term: Term;
    /** What the indexed term has for one of the source's strings. Gives `undefined` where that fails. */
    apply(text: Uint8Array): readonly Uint8Array[] | undefined;
    /** Present if it only changes the case of letters, so that it does to a piece of ASCII what it does to the whole. */
    readonly changesOnlyCase?: boolean;
  };
}

export interface TextBinding {
  readonly query: TextQuery;
  /** The condition, and the operands of its `and`, that are true of all the query's rows. */
  readonly proven: readonly Condition[];
  readonly scansDictionary: boolean;
}

/** Without a query, it has all the rows. */
interface Rows {
  readonly query: TextQuery | undefined;
  readonly isExact: boolean;
}

const UNKNOWN: Rows = { query: undefined, isExact: false };
/** Each alternative of several tokens takes a bitmap of its own. Past this many, one token stands for each. */
const MAX_ALTERNATIVES = 64;
/** More values than this cost more to look up than they are likely to save. */
const MAX_VALUES = 10_000;
const TOKEN = /^[0-9A-Za-z\x80-\xff]+$/;

const exactly = (query: TextQuery | undefined): Rows => ({ query, isExact: true });
const atMost = (query: TextQuery | undefined): Rows => ({ query, isExact: false });

function exactlyAll(tokens: readonly Uint8Array[]): Rows {
  return exactly(tokens.length > 0 ? { kind: 'allTokens', tokens, isLoose: false } : NO_ROWS);
}

function thinned(query: TextQuery | undefined): TextQuery | undefined {
  if (query?.kind !== 'allTokens') return query;
  return havingAll([query.tokens.reduce((best, token) => (token.length > best.length ? token : best))]);
}

/** `mapContainsKeyLike(m, p)` asks of `mapKeys(m)` what `m[k] LIKE p` does of `mapValues(m)`. */
function patternOfMap({ name, term, constant }: CallAtom, indexed: Term): Uint8Array | undefined {
  const part = name === 'mapContainsKeyLike' ? 'mapKeys' : name === 'mapContainsValueLike' ? 'mapValues' : undefined;
  return part && indexed.name === `${part}(${term.name})` && constant instanceof Uint8Array ? constant : undefined;
}

/** Whether the atom is true wherever the term has the values that it demands. One on `map[key]` is not. */
function isMetByValues(atom: Atom, term: Term): boolean {
  if (term.type.kind !== 'Array') return (atom.kind === 'range' || atom.kind === 'set') && atom.term.name === term.name;
  return atom.kind === 'call' && !atom.term.mapElement && [atom.constant].flat().every((value) => value !== null);
}

class Binder {
  readonly #term: Term;
  readonly #tokenizer: Tokenizer;
  readonly #mayScan: boolean;

  constructor(term: Term, tokenizer: Tokenizer, mayScan: boolean) {
    this.#term = term;
    this.#tokenizer = tokenizer;
    this.#mayScan = mayScan;
  }

  rowsOf(condition: Condition): Rows {
    const isExact = (operands: readonly Rows[]): boolean => operands.every((each) => each.isExact);
    return foldCondition<Rows>(condition, {
      atom: (atom, negated) => this.#signed(atom, negated),
      constant: (value) => exactly(value ? undefined : NO_ROWS),
      and: (operands) => ({ query: allOf(operands.map(({ query }) => query)), isExact: isExact(operands) }),
      or: (operands) => ({ query: anyOf(operands.map(({ query }) => query)), isExact: isExact(operands) }),
    });
  }

  #signed(atom: Atom, negated: boolean): Rows {
    const rows = this.#atom(atom);
    if (!negated) return atom.relaxed ? atMost(rows.query) : rows;
    if (!rows.isExact || !rows.query) return UNKNOWN;
    // The atom is neither true nor false of a NULL, which has no tokens.
    return { query: { kind: 'not', operand: rows.query }, isExact: !isNullable(this.#term.type) };
  }

  #atom(atom: Atom): Rows {
    const term = this.#term;
    const exact = atom.kind === 'call' && atom.term.name === term.name ? this.#tokenSearch(atom) : undefined;
    if (exact) return exact;
    const isOfValue =
      atom.kind === 'call' && atom.term.mapElement && isPartOfMap(term, 'mapValues', atom.term.mapElement.map);
    const amongValues = isOfValue ? this.#tokenSearch(atom) : undefined;
    if (amongValues) return atMost(amongValues.query);
    const own = this.#values(atom, term) ?? this.#substrings(atom, term, (fragment) => fragment);
    return own.query || !('source' in term) ? own : atMost(this.#throughSource(atom, term as ProcessedTerm));
  }

  /** The functions that speak of tokens, where they have the same ones. */
  #tokenSearch({ name, constant, tokenizer: described = 'splitByNonAlpha' }: CallAtom): Rows | undefined {
    const tokenizer = this.#tokenizer;
    const isText = constant instanceof Uint8Array;
    if (name === 'hasToken' || name === 'hasTokenOrNull') {
      const fits = tokenizer.name === 'splitByNonAlpha' && isText && TOKEN.test(decodeLatin1(constant));
      return fits ? exactlyAll([constant]) : undefined;
    }
    if (!['hasAnyTokens', 'hasAllTokens', 'hasPhrase'].includes(name)) return undefined;
    if (parseTokenizer(described).description !== tokenizer.description) return UNKNOWN;
    const tokens = isText ? needlesOf(tokenizer, constant) : (constant as Uint8Array[]);
    if (name === 'hasAnyTokens') return exactly({ kind: 'anyToken', tokens });
    return name === 'hasAllTokens' || tokens.length === 0 ? exactlyAll(tokens) : atMost(havingAll(tokens));
  }

  /** Tests for whole values, such as `=`, `IN` and `has`. */
  #values(atom: Atom, term: Term, tokensOf?: (value: Uint8Array) => Uint8Array[]): Rows | undefined {
    const demand = itemsDemanded(atom, false, term) as readonly (readonly Uint8Array[])[] | undefined;
    if (!demand) return undefined;
    if (demand.length > MAX_VALUES || !demand.flat().every((value) => value instanceof Uint8Array)) return UNKNOWN;
    const tokenizer = this.#tokenizer;
    const isKept = (value: Uint8Array): boolean => value.length > 0;
    const isString = itemTypeOf(term.type).kind === 'String';
    if (tokenizer.name === 'array' && !tokensOf && isString && isMetByValues(atom, term) && demand.flat().every(isKept))
      return exactly(anyOf(demand.map((values) => exactlyAll(values).query)));
    const alternatives = demand.map((values) =>
      havingAll(values.flatMap(tokensOf ?? ((value) => needlesOf(tokenizer, value)))),
    );
    return atMost(anyOf(alternatives.length > MAX_ALTERNATIVES ? alternatives.map(thinned) : alternatives));
  }

  /** Tests for pieces of the text, such as LIKE. `adapt` gives what the index has in the place of one. */
  #substrings(atom: Atom, term: Term, adapt: (fragment: Fragment) => Fragment | undefined): Rows {
    const tokenizer = this.#tokenizer;
    const isItem = term.type.kind === 'Array';
    if (atom.kind === 'call' && atom.name === 'ilike') {
      const fits = this.#mayScan && atom.term.name === term.name && atom.constant instanceof Uint8Array;
      return atMost(fits ? havingFragmentsInAnyCase(likeFragments(atom.constant), tokenizer) : undefined);
    }
    const pattern = atom.kind === 'call' ? patternOfMap(atom, term) : undefined;
    const demand = pattern ? [likeFragments(pattern)] : textDemanded(this.#asSubstring(atom), false, term);
    if (!demand || demand.length > MAX_ALTERNATIVES) return UNKNOWN;
    // Functions differ on whether a FixedString ends before its padding or after it.
    const isPadded = itemTypeOf(term.type).kind !== 'String';
    const adapted = (fragment: Fragment): Fragment | [] =>
      adapt(isPadded ? { ...fragment, atEnd: false } : fragment) ?? [];
    const options = { mayScan: this.#mayScan, isItem };
    const query = anyOf(demand.map((fragments) => havingFragments(fragments.flatMap(adapted), tokenizer, options)));
    return { query, isExact: query?.kind === 'scan' && term === this.#term && this.#isInOneToken(atom) };
  }

  /** To a tokenizer of another kind, a token of `hasToken` is only a substring. */
  #asSubstring(atom: Atom): Atom {
    if (atom.kind !== 'call' || !atom.name.startsWith('hasToken')) return atom;
    const isToken = atom.constant instanceof Uint8Array && TOKEN.test(decodeLatin1(atom.constant));
    if (isToken && this.#tokenizer.name === 'splitByNonAlpha') return atom;
    const isLiteral = isToken && !atom.name.includes('CaseInsensitive');
    return isLiteral
      ? { ...atom, name: 'multiSearchAny', constant: [atom.constant as Uint8Array] }
      : { kind: 'unknown' };
  }

  /** Whether it is `LIKE '%word%'`, which is true just where some token holds the word. */
  #isInOneToken(atom: Atom): boolean {
    if (atom.kind !== 'call' || atom.name !== 'like' || atom.term.name !== this.#term.name) return false;
    const pattern = atom.constant as Uint8Array;
    const isSeparator = separatorTest(this.#tokenizer);
    return (
      isSeparator !== undefined &&
      unwrapType(atom.term.type).kind === 'String' &&
      /^%[^%_\\\x80-\xff]+%$/.test(decodeLatin1(pattern)) &&
      !pattern.subarray(1, -1).some(isSeparator)
    );
  }

  #throughSource(atom: Atom, { source }: ProcessedTerm): TextQuery | undefined {
    const tokensOf = (value: Uint8Array): Uint8Array[] =>
      (source.apply(value) ?? []).flatMap((text) => needlesOf(this.#tokenizer, text));
    const byValues = this.#values(atom, source.term, tokensOf);
    if (byValues || !source.changesOnlyCase) return byValues?.query;
    return this.#substrings(atom, source.term, (fragment) => {
      const [bytes] = (fragment.bytes.every((byte) => byte < 0x80) && source.apply(fragment.bytes)) || [];
      return bytes && { ...fragment, bytes };
    }).query;
  }
}

/** Gives `undefined` if the index rules nothing out. `mayScan` lets it go through the whole dictionary. */
export function bindText(
  condition: Condition,
  term: Term,
  tokenizer: Tokenizer,
  mayScan: boolean,
): TextBinding | undefined {
  const binder = new Binder(term, tokenizer, mayScan);
  const operands = condition.kind === 'and' ? condition.operands : [condition];
  const parts = operands.map((operand) => binder.rowsOf(operand));
  const query = allOf(parts.map((rows) => rows.query));
  const proven = operands.filter((_, place) => parts[place].isExact);
  if (proven.length === operands.length) proven.push(condition);
  return query && { query, proven, scansDictionary: scansDictionary(query) };
}
