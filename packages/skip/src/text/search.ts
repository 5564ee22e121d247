// Answers a query from one entry, with a bitmap for each set of rows.
import { ByteReader, compareBytes, firstIndexWhere, RecentlyUsed, yieldIfDue } from '@mt/bytes';
import { columnFromValues, maskToRows, moveToHeap, type StringColumn, takeRows, types } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { StoredEntry } from '../rows/row-index.js';
import { RowSet } from '../rows/row-set.js';
import { addressesOf, tokenAt } from './kernel-arguments.js';
import type { TextQuery, TokenPattern } from './query.js';
import { type DictionaryBlock, TextIndexReader } from './reader.js';

const CONTAINER_ROWS = 2 ** 16;
/** A loose search passes over a token that more of the rows have, and reads only so many of the rarest. */
const MAX_LOOSE_SHARE = 0.5;
const MAX_LOOSE_TOKENS = 8;

/** What the patterns that are the same in every query have found: few rows, as those of `every` are inverted. */
const rememberedRows = new RecentlyUsed<Uint32Array | RowSet>(256);

function rowCountOf(info: Uint8Array): number {
  const reader = new ByteReader(info);
  reader.varint();
  return reader.varint();
}

function markTokens(tokens: StringColumn, pattern: TokenPattern, arena: Arena): Uint8Array {
  const mask = arena.array(Uint8Array, tokens.length);
  const given = [...addressesOf(tokens), tokens.length] as const;
  if (pattern.kind === 'every') return mask.fill(1);
  if (pattern.kind === 'malformed') {
    kernels.markMalformedTokens(...given, mask.byteOffset);
    return mask;
  }
  const needle = [arena.address(pattern.bytes), pattern.bytes.length] as const;
  if (pattern.kind === 'holdingAnyCase') kernels.markTokensHoldingAnyCase(...given, ...needle, mask.byteOffset);
  else kernels.markTokensHolding(...given, ...needle, Number(pattern.atStart), Number(pattern.atEnd), mask.byteOffset);
  return mask;
}

/** Each set of rows that it gives lies in the arena that it is given. */
class Search {
  readonly #entry: StoredEntry;
  readonly #reader: TextIndexReader;

  constructor(entry: StoredEntry, reader: TextIndexReader) {
    this.#entry = entry;
    this.#reader = reader;
  }

  async rowsOf(query: TextQuery, arena: Arena): Promise<RowSet> {
    switch (query.kind) {
      case 'anyToken':
        return this.#rowsOfLists(
          (await this.#findInfos(query.tokens)).filter((info) => info !== undefined),
          arena,
        );
      case 'allTokens':
        return this.#rowsWithAll(query.tokens, query.isLoose, arena);
      case 'scan':
        return 'bytes' in query.pattern ? this.#scan(query.pattern, arena) : this.#scanOnce(query.pattern, arena);
      case 'not':
        return (await this.rowsOf(query.operand, arena)).invert();
      case 'and':
      case 'or':
        return this.#combine(query.kind, query.operands, (operand, target) => this.rowsOf(operand, target), arena);
    }
  }

  #emptyRows(arena: Arena): RowSet {
    const { rowCount } = this.#entry;
    const words = arena.zeros(Uint32Array, (Math.ceil(rowCount / CONTAINER_ROWS) * CONTAINER_ROWS) / 32);
    return new RowSet(rowCount, words.subarray(0, Math.ceil(rowCount / 32)));
  }

  async #combine<Operand>(
    kind: 'and' | 'or',
    [first, ...others]: readonly Operand[],
    rowsOf: (operand: Operand, arena: Arena) => Promise<RowSet>,
    arena: Arena,
  ): Promise<RowSet> {
    const rows = await rowsOf(first, arena);
    const scratch = arena.child();
    for (const operand of others) {
      if (kind === 'and' && rows.next(0) === rows.rowCount) break;
      if (kind === 'and') rows.intersect(await rowsOf(operand, scratch));
      else rows.addAll(await rowsOf(operand, scratch));
      scratch.release();
      await yieldIfDue();
    }
    return rows;
  }

  /** The info of each token, or `undefined` for one that no row has, in the dictionary's order. */
  async #findInfos(tokens: readonly Uint8Array[]): Promise<(Uint8Array | undefined)[]> {
    const infos: (Uint8Array | undefined)[] = [];
    const arena = new Arena();
    try {
      let blockNumber = -1;
      let block: DictionaryBlock | undefined;
      for (const token of tokens.toSorted(compareBytes)) {
        const wanted = this.#reader.blockOf(token);
        if (wanted !== blockNumber) {
          arena.release();
          await yieldIfDue();
          block = await this.#reader.readBlock(wanted, arena);
          blockNumber = wanted;
        }
        infos.push(block && infoIn(block, token));
      }
      return infos;
    } finally {
      arena.release();
    }
  }

  async #rowsOfLists(infos: readonly Uint8Array[], arena: Arena): Promise<RowSet> {
    const rows = this.#emptyRows(arena);
    const column = moveToHeap(columnFromValues(types.String, infos), arena) as StringColumn;
    await this.#reader.readLists(column, { bitmap: rows.words });
    return rows;
  }

  /** The rarest token comes first, so that the search can end as soon as no row is left. */
  async #rowsWithAll(tokens: readonly Uint8Array[], isLoose: boolean, arena: Arena): Promise<RowSet> {
    const infos = await this.#findInfos(tokens);
    if (!infos.every((info) => info !== undefined)) return this.#emptyRows(arena);
    const rarestFirst = infos.toSorted((left, right) => rowCountOf(left) - rowCountOf(right));
    const isWorthReading = (info: Uint8Array, place: number): boolean =>
      place === 0 || (place < MAX_LOOSE_TOKENS && rowCountOf(info) <= this.#entry.rowCount * MAX_LOOSE_SHARE);
    const wanted = isLoose ? rarestFirst.filter(isWorthReading) : rarestFirst;
    return this.#combine('and', wanted, (info, target) => this.#rowsOfLists([info], target), arena);
  }

  async #scan(pattern: TokenPattern, arena: Arena): Promise<RowSet> {
    const reader = this.#reader;
    const rows = this.#emptyRows(arena);
    const prefix = pattern.kind === 'holding' && pattern.atStart ? pattern.bytes : new Uint8Array();
    const scratch = arena.child();
    for (let block = Math.max(reader.blockOf(prefix), 0); block < reader.blockCount; block++) {
      if (compareBytes(reader.firstTokenOf(block).subarray(0, prefix.length), prefix) > 0) break;
      const { tokens, infos } = await reader.readBlock(block, scratch);
      const chosen = maskToRows(markTokens(tokens, pattern, scratch), scratch);
      if (chosen.length > 0)
        await reader.readLists(takeRows(infos(), chosen, scratch) as StringColumn, { bitmap: rows.words });
      scratch.release();
      await yieldIfDue();
    }
    return rows;
  }

  async #scanOnce(pattern: TokenPattern, arena: Arena): Promise<RowSet> {
    const { identity, rowCount } = this.#entry;
    if (identity === undefined) return this.#scan(pattern, arena);
    const key = `${identity} ${rowCount} ${pattern.kind}`;
    const flipped = (rows: RowSet): RowSet => (pattern.kind === 'every' ? rows.invert() : rows);
    let known = rememberedRows.get(key);
    if (!known) {
      const found = flipped(await this.#scan(pattern, arena));
      known = rememberedRows.keep(
        key,
        found.count() < rowCount / 32 ? found.rows() : new RowSet(rowCount, found.words.slice()),
      );
    }
    const rows = this.#emptyRows(arena);
    if (known instanceof RowSet) rows.addAll(known);
    else for (const row of known) rows.add(row);
    return flipped(rows);
  }
}

function infoIn({ tokens, infos }: DictionaryBlock, token: Uint8Array): Uint8Array | undefined {
  const place = firstIndexWhere(0, tokens.length, (each) => compareBytes(tokenAt(tokens, each), token) >= 0);
  const isFound = place < tokens.length && compareBytes(tokenAt(tokens, place), token) === 0;
  return isFound ? tokenAt(infos(), place).slice() : undefined;
}

export async function searchText(entry: StoredEntry, query: TextQuery): Promise<RowSet> {
  const reader = await TextIndexReader.open(entry);
  const arena = new Arena();
  try {
    const found = await new Search(entry, reader).rowsOf(query, arena);
    const rows = new RowSet(entry.rowCount);
    rows.words.set(found.words);
    return rows;
  } finally {
    reader.close();
    arena.release();
  }
}
