// Two LZ4 encoders: a greedy one with one candidate for each hash, and LZ4HC, which searches chains of candidates.
// The target must hold `n + n / 255 + 16` bytes for `n` bytes of source.
import { MAX_DISTANCE, MIN_MATCH, writeLiterals, writeSequence } from './lz4-sequences';
import { encodeWords, likelyLiteralCount, NO_COUNT } from './lz4-words';

// The format requires the last 5 bytes to be literals, and no match to start in the last 12.
const LAST_LITERALS: usize = 5;
const LAST_MATCH_MARGIN: usize = 12;

// A shorter block decodes quickly whatever it holds, so it keeps every match.
const MIN_PLAIN_BYTES: usize = 16384;

const FAST_BITS: u64 = 12;
const TABLE_BYTES: usize = 4 << <usize>FAST_BITS;
const CHAIN_BITS: u32 = 15;

@inline function differingBits(input: usize, match: usize): i32 {
  return i8x16.bitmask(i8x16.eq(v128.load(input), v128.load(match))) ^ 0xffff;
}

/** How many bytes agree, given that the first four do, without passing `limit`. */
@inline function matchLength(input: usize, match: usize, limit: usize): usize {
  const most = limit - input;
  let length = MIN_MATCH;
  let differing = differingBits(input + MIN_MATCH, match + MIN_MATCH);
  while (differing === 0) {
    length += 16;
    if (length >= most) return most;
    differing = differingBits(input + length, match + length);
  }
  return min(length + <usize>ctz(differing), most);
}

/** How many of the eight bytes before each place agree. A loop would go further, but its end is hard to predict. */
@inline function agreeingBefore(input: usize, match: usize): usize {
  return <usize>(clz(load<u64>(input - 8) ^ load<u64>(match - 8)) >> 3);
}

/** Hashing six bytes rather than four finds longer matches, which also decode faster. */
@inline function fastSlot(table: usize, input: usize): usize {
  return table + (<usize>(((load<u64>(input) << 16) * 227718039650203) >> (64 - FAST_BITS)) << 2);
}

/**
 * Which of two places with the same first bytes will make the longer matches: the new one only if a run goes on there.
 * In a column that is mostly one value, the table thus comes to point at its longest runs.
 */
@inline function betterCandidate(input: usize, match: usize, length: usize): usize {
  return select<usize>(input, match, load<u8>(input + length) === load<u8>(input + length - 2));
}

/** A block that is being encoded: the next byte to look at, the first not yet written, and where that goes. */
@unmanaged
class Encoding {
  input: usize;
  literals: usize;
  output: usize;
}

const ENCODING = memory.data(offsetof<Encoding>());

/** Writes the sequences whose matches are found up to `stop`. */
function encodeUpTo(block: Encoding, stop: usize, source: usize, end: usize, table: usize): void {
  let input = block.input;
  let literals = block.literals;
  let output = block.output;
  // The step grows by one for every 32 misses in a row, so data that does not compress is passed over quickly.
  let misses: usize = 32;
  while (input <= stop) {
    const slot = fastSlot(table, input);
    const match = load<usize>(slot);
    // One branch for both faults: other bytes, and a distance beyond 16 bits.
    if ((load<u32>(match) ^ load<u32>(input)) | ((input - match) >> 16)) {
      store<usize>(slot, input);
      input += misses++ >> 5;
      continue;
    }
    const length = matchLength(input, match, end - LAST_LITERALS);
    store<usize>(slot, betterCandidate(input, match, length));
    const back = min(agreeingBefore(input, match), min(input - literals, match - source));
    output = writeSequence(output, literals, input - back, match - back, length + back);
    input += length;
    literals = input;
    misses = 32;
  }
  block.input = input;
  block.literals = literals;
  block.output = output;
}

/** Whether the bytes before `reached` have not shrunk by one part in `parts`. */
@inline function savesTooLittle(block: Encoding, source: usize, reached: usize, target: usize, parts: usize): bool {
  const plainBytes = reached - source;
  return block.output - target + reached - block.literals > plainBytes - plainBytes / parts;
}

/** Gives the size of a block that has no match. */
function encodePlainly(source: usize, sourceBytes: usize, target: usize): usize {
  return writeLiterals(target, source, sourceBytes, 0) - target;
}

/**
 * Matches that save less than a fifth are given up: they are short and irregular, and make the block some twenty times
 * slower to decode than plain literals. The search ends after a quarter of the block if that has not saved a seventh.
 */
function encodeGreedily(source: usize, sourceBytes: usize, target: usize, table: usize, triesWords: bool): usize {
  if (sourceBytes <= LAST_MATCH_MARGIN) return encodePlainly(source, sourceBytes, target);
  const first = i32x4.splat(<i32>source);
  for (let slot: usize = 0; slot < TABLE_BYTES; slot += 16) v128.store(table + slot, first);
  const end = source + sourceBytes;
  const block = changetype<Encoding>(ENCODING);
  block.input = source + 1;
  block.literals = source;
  block.output = target;
  const mayGiveUp = sourceBytes >= MIN_PLAIN_BYTES;
  if (mayGiveUp) {
    encodeUpTo(block, source + sourceBytes / 4, source, end, table);
    if (savesTooLittle(block, source, block.input, target, 7)) return encodePlainly(source, sourceBytes, target);
    // Regular sequences are worth a fifth more bytes too.
    const maxBytes = ((block.output - target + block.input - block.literals) / 5) * 24;
    const literalCount = triesWords ? likelyLiteralCount(source, sourceBytes, maxBytes, table + TABLE_BYTES) : NO_COUNT;
    if (literalCount != NO_COUNT) {
      const size = encodeWords(source, sourceBytes, literalCount, target, table + TABLE_BYTES);
      return size > 0 ? size : encodeGreedily(source, sourceBytes, target, table, false);
    }
  }
  encodeUpTo(block, end - LAST_MATCH_MARGIN, source, end, table);
  if (mayGiveUp && savesTooLittle(block, source, end, target, 5)) return encodePlainly(source, sourceBytes, target);
  return writeLiterals(block.output, block.literals, end - block.literals, 0) - target;
}

/** Gives the size of the block. `table` is 32 KiB of scratch memory. @kernel */
export function lz4Encode(source: usize, sourceBytes: usize, target: usize, table: usize): usize {
  return encodeGreedily(source, sourceBytes, target, table, true);
}

// LZ4HC keeps the latest position for each hash (the heads), then for each of the last 65536 positions the distance
// to the one before it with the same hash (the links).
@inline function headSlot(table: usize, input: usize): usize {
  return table + (<usize>((load<u32>(input) * <u32>2654435761) >> (32 - CHAIN_BITS)) << 2);
}

@inline function linkSlot(table: usize, input: usize): usize {
  return table + (<usize>4 << <usize>CHAIN_BITS) + ((input & 0xffff) << 1);
}

let firstUnchained: usize = 0;
let bestMatch: usize = 0;

/** The length of the longest match among `attempts` candidates, or 0. Its address is left in `bestMatch`. */
function searchChain(table: usize, input: usize, limit: usize, attempts: i32): usize {
  for (; firstUnchained < input; firstUnchained++) {
    const slot = headSlot(table, firstUnchained);
    store<u16>(linkSlot(table, firstUnchained), <u16>min(firstUnchained - load<usize>(slot), MAX_DISTANCE));
    store<usize>(slot, firstUnchained);
  }
  let best: usize = 0;
  let match = load<usize>(headSlot(table, input));
  for (; attempts > 0 && match !== 0 && input - match < MAX_DISTANCE; attempts--) {
    if (load<u8>(match + best) === load<u8>(input + best) && load<u32>(match) === load<u32>(input)) {
      const length = matchLength(input, match, limit);
      if (length > best) {
        best = length;
        bestMatch = match;
      }
    }
    match -= <usize>load<u16>(linkSlot(table, match));
  }
  return best;
}

/** As `lz4Encode`, trying up to `attempts` candidates at each position. `table` is 256 KiB. @kernel */
export function lz4EncodeHigh(source: usize, sourceBytes: usize, target: usize, table: usize, attempts: i32): usize {
  const end = source + sourceBytes;
  let literals = source;
  let output = target;
  if (sourceBytes > LAST_MATCH_MARGIN) {
    memory.fill(table, 0, <usize>4 << <usize>CHAIN_BITS);
    firstUnchained = source;
    const lastStart = end - LAST_MATCH_MARGIN;
    let input = source;
    while (input <= lastStart) {
      let length = searchChain(table, input, end - LAST_LITERALS, attempts);
      if (length === 0) {
        input++;
        continue;
      }
      let match = bestMatch;
      // A longer match one byte on is worth one more literal.
      while (input < lastStart) {
        const later = searchChain(table, input + 1, end - LAST_LITERALS, attempts);
        if (later <= length) break;
        input++;
        length = later;
        match = bestMatch;
      }
      output = writeSequence(output, literals, input, match, length);
      input += length;
      literals = input;
    }
  }
  return writeLiterals(output, literals, end - literals, 0) - target;
}
