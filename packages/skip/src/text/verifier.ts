// Proves an entry against its rows in constant memory. Each side adds up a hash of every pair of a token and a row.
import { CorruptDataError, yieldIfDue } from '@mt/bytes';
import { Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { EntrySink, StoredEntry } from '../rows/row-index.js';
import { addressesOf } from './kernel-arguments.js';
import { TextIndexReader } from './reader.js';
import { PostingCollector } from './records.js';
import { type TokenColumn, type Tokenizer, tokenize } from './tokenizer.js';

function sumOfRows(column: TokenColumn, firstRow: number, arena: Arena): bigint {
  const collector = new PostingCollector();
  arena.onRelease(() => collector.release());
  collector.add(column, firstRow);
  const { tokens, rows } = collector.records(arena);
  const sum = arena.zeros(BigUint64Array, 1);
  kernels.sumRecords(...addressesOf(tokens), ...addressesOf(rows), tokens.length, sum.byteOffset);
  return sum[0];
}

async function sumOfEntry(entry: StoredEntry): Promise<bigint> {
  const reader = await TextIndexReader.open(entry);
  const arena = new Arena();
  try {
    const sum = arena.zeros(BigUint64Array, 1);
    const scratch = arena.child();
    for (let block = 0; block < reader.blockCount; block++) {
      const { tokens, infos } = await reader.readBlock(block, scratch);
      await reader.readLists(infos(), { sum, tokens });
      scratch.release();
      await yieldIfDue();
    }
    return sum[0];
  } finally {
    reader.close();
    arena.release();
  }
}

export async function createTextVerifier(entry: StoredEntry, tokenizer: Tokenizer): Promise<EntrySink> {
  let sum = 0n;
  let firstRow = 0;
  return {
    add([column], rowCount) {
      sum += withArena((arena) => sumOfRows(tokenize(tokenizer, column, arena), firstRow, arena));
      firstRow += rowCount;
    },
    async finish() {
      if (BigInt.asUintN(64, sum) === (await sumOfEntry(entry))) return;
      const file = entry.streams[1].file.location;
      throw new CorruptDataError({ file, what: 'text index', expected: 'the tokens of its rows', found: 'others' });
    },
    release() {},
  };
}
