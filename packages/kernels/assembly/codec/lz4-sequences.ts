// Writing the sequences of an LZ4 block. `lz4-decode.ts` gives their layout.

export const MIN_MATCH: usize = 4;
export const MAX_DISTANCE: usize = 65535;

@inline function writeExtraLength(output: usize, length: usize): usize {
  for (length -= 15; length >= 255; length -= 255) store<u8>(output++, 255);
  store<u8>(output, <u8>length);
  return output + 1;
}

/** Writes a token and its literals. `matchCode` is the match length less 4. */
@inline export function writeLiterals(output: usize, literals: usize, count: usize, matchCode: usize): usize {
  store<u8>(output++, <u8>((min<usize>(count, 15) << 4) | min<usize>(matchCode, 15)));
  if (count < 15) {
    v128.store(output, v128.load(literals));
  } else {
    output = writeExtraLength(output, count);
    for (let done: usize = 0; done < count; done += 16) v128.store(output + done, v128.load(literals + done));
  }
  return output + count;
}

@inline export function writeSequence(output: usize, literals: usize, input: usize, match: usize, length: usize): usize {
  const matchCode = length - MIN_MATCH;
  output = writeLiterals(output, literals, input - literals, matchCode);
  store<u16>(output, <u16>(input - match));
  return matchCode < 15 ? output + 2 : writeExtraLength(output + 2, matchCode);
}
