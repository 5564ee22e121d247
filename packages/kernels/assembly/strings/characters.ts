// Tests of single bytes, and steps through UTF-8.

@inline
export function byteAt(at: usize): u32 {
  return <u32>load<u8>(at);
}

@inline
export function isDigit(byte: u32): bool {
  return byte - 48 < 10;
}

@inline
export function isLetter(byte: u32): bool {
  return (byte | 32) - 97 < 26;
}

@inline
export function isSpace(byte: u32): bool {
  return byte == 32 || byte - 9 < 5;
}

/** What a hexadecimal digit stands for, or else a number above 15. */
@inline
export function hexValue(byte: u32): u32 {
  return select<u32>(byte - 48, select<u32>((byte | 32) - 87, 255, (byte | 32) - 97 < 6), isDigit(byte));
}
