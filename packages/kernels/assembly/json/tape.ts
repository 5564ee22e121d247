// Scanned JSON is a tape: a node for each value and each key, in the order of the text. A node is two u32:
//   0  start   the address of its first byte, which for a string is the one after the quote
//   4  tag     a `Token` in the low three bits, and above them a size: of the text, without quotes, or for an array or
//              an object the number of nodes that it spans, with its own
// A member of an object is its key's node and then its value's. Node 0 stands for no value.
import { Bytes, between } from '../bytes';

export const enum Token { null, bool, integer, float, string, escapedString, array, object }

export const NODE_BYTES: usize = 8;
export const TOKEN_BITS: u32 = 3;

/** A value may lie within fewer arrays and objects than this. @shared */
export const MAX_JSON_DEPTH: u32 = 1024;

/** What a tag has room for. @shared */
export const MAX_JSON_BYTES: u32 = 536870911;

@inline
export function nodeAt(tape: usize, index: u32): usize {
  return tape + <usize>index * NODE_BYTES;
}

@inline
export function indexOfNode(tape: usize, node: usize): u32 {
  return <u32>((node - tape) >> 3);
}

@inline
export function tokenOf(node: usize): Token {
  return load<u32>(node, 4) & 7;
}

@inline
export function sizeOf(node: usize): usize {
  return <usize>(load<u32>(node, 4) >> TOKEN_BITS);
}

/** Of a node that is no array or object. */
@inline
export function textOf(node: usize): Bytes {
  return between(load<usize>(node), load<usize>(node) + sizeOf(node));
}

/** The node after a value and all that is in it. */
@inline
export function nodeAfter(node: usize): usize {
  return node + select<usize>(sizeOf(node), 1, tokenOf(node) >= Token.array) * NODE_BYTES;
}

/** From the node after one of a container's values to the next value: an object has a key there. */
@inline
export function keyBytesIn(container: usize): usize {
  return tokenOf(container) == Token.object ? NODE_BYTES : 0;
}
