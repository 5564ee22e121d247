// An LZ4 block is a run of sequences; the last one stops after its literals.
//   token      the literal count in the high four bits, and the match length less 4 in the low four
//   [count]    if the literal count is 15, bytes to add to it, up to the first that is not 255
//   literals
//   u16        how far back the match starts, from 1; it may overlap what it writes
//   [length]   if the match length is 15, as for the literals

/** Row `n` is four shuffles, which repeat the first `n` bytes of a vector over 64. Those of row 16 change nothing. */
const REPEATS = memory.data(17 * 64, 16);
/** Entry `n` is the largest multiple of `n` that fits a vector. */
const STRIDES = memory.data<u8>([0, 16, 16, 15, 16, 15, 12, 14, 16, 9, 10, 11, 12, 13, 14, 15]);

function fillRepeats(): void {
  for (let period: usize = 1; period <= 16; period++) {
    for (let lane: usize = 0; lane < 64; lane++) store<u8>(REPEATS + period * 64 + lane, <u8>(lane % period));
  }
}

/** One of the first four vectors of a match, from its source's bytes: repeated if the distance is under 16. */
@inline
export function shuffled(source: v128, distance: usize, vector: usize): v128 {
  return i8x16.swizzle(source, v128.load((min<usize>(distance, 16) << 6) + vector * 16, REPEATS));
}

/** One of the first four vectors of a match that begins at `output`. Those before it must have been written. */
@inline
function matchBytes(output: usize, distance: usize, vector: usize): v128 {
  return shuffled(v128.load(output - distance + (min<usize>(distance, 16) & 16) * vector), distance, vector);
}

/** A block that is being decoded: the next byte to read and to write, and the bounds of both. */
@unmanaged
export class Progress {
  input: usize;
  output: usize;
  sourceEnd: usize;
  target: usize;
  targetEnd: usize;
}

export const DAMAGED = 0;
export const DECODED = 1;
export const UNFINISHED = 2;

export function begin(room: usize, source: usize, sourceBytes: usize, target: usize, targetBytes: usize): Progress {
  if (load<u8>(REPEATS + 2 * 64 + 1) === 0) fillRepeats();
  const block = changetype<Progress>(room);
  block.input = source;
  block.output = target;
  block.sourceEnd = source + sourceBytes;
  block.target = target;
  block.targetEnd = target + targetBytes;
  return block;
}

/** Decodes the rest of the block, or with `onlyOne` its next sequence. It may pass the ends by less than 64 bytes. */
@inline
function decodeSequences(block: Progress, onlyOne: bool): i32 {
  const sourceEnd = block.sourceEnd;
  const target = block.target;
  const targetEnd = block.targetEnd;
  let input = block.input;
  let output = block.output;
  // Most sequences have at most 14 literals and a match of at most 16 bytes. They take one vector copy each, made
  // before the lengths are checked: the padding absorbs the excess.
  while (true) {
    const token = <usize>load<u8>(input);
    let literals = token >> 4;
    v128.store(output, v128.load(input, 1));
    input++;
    if (literals === 15) {
      let extra: usize;
      do {
        if (input >= sourceEnd || literals > targetEnd - target) return DAMAGED;
        extra = <usize>load<u8>(input++);
        literals += extra;
      } while (extra === 255);
      if (output > targetEnd || literals > targetEnd - output || literals > sourceEnd - input) return DAMAGED;
      if (literals > 512) {
        memory.copy(output, input, literals);
      } else {
        for (let done: usize = 0; done < literals; done += 32) {
          v128.store(output + done, v128.load(input + done));
          v128.store(output + done, v128.load(input + done, 16), 16);
        }
      }
    }
    input += literals;
    output += literals;
    if (input >= sourceEnd) break;
    if (output > targetEnd) break;

    const distance = <usize>load<u16>(input);
    input += 2;
    if (distance - 1 >= output - target) return DAMAGED;
    const match = output - distance;
    const head = matchBytes(output, distance, 0);
    v128.store(output, head);
    let length = (token & 15) + 4;
    if (length > 16) {
      if (length === 19) {
        let extra: usize;
        do {
          if (input >= sourceEnd || length > targetEnd - target) return DAMAGED;
          extra = <usize>load<u8>(input++);
          length += extra;
        } while (extra === 255);
      }
      if (length > targetEnd - output) return DAMAGED;
      if (distance < 16) {
        const stride = <usize>load<u8>(distance, STRIDES);
        for (let done = stride; done < length; done += stride) v128.store(output + done, head);
      } else {
        let done: usize = 16;
        do {
          v128.store(output + done, v128.load(match + done));
          v128.store(output + done, v128.load(match + done, 16), 16);
          done += 32;
        } while (done < length);
      }
    }
    output += length;
    if (onlyOne) {
      block.input = input;
      block.output = output;
      return UNFINISHED;
    }
  }
  return input === sourceEnd && output === targetEnd ? DECODED : DAMAGED;
}

export function decodeOne(block: Progress): i32 {
  return decodeSequences(block, true);
}

export function decodeRest(block: Progress): i32 {
  return decodeSequences(block, false);
}
