// How much room a vector index takes.
import { CODE_HEADER_BYTES, NODE_HEADER_BYTES } from '@mt/kernels/internal';
import type { Quantization, VectorDefinition } from './definition.js';

const NUMBER_BYTES: Readonly<Record<Quantization, number>> = { f64: 8, f32: 4, f16: 2, bf16: 2, i8: 1, b1: 1 / 8 };
/** Shorter vectors are measured quickly as they are. */
const MIN_CODED_DIMENSIONS = 32;
/** A node's address and level, a walk's mark of it, and its place on the walk's frontier. */
const BUILD_BYTES_PER_NODE = 4 + 2 + 1 + 8;

export interface LinkLimits {
  readonly maxLinks: number;
  /** On the lowest level. */
  readonly maxBaseLinks: number;
}

export function linkLimitsOf({ maxLinks }: VectorDefinition): LinkLimits {
  return { maxLinks, maxBaseLinks: 2 * maxLinks };
}

export function vectorBytesOf({ quantization, dimensions }: VectorDefinition): number {
  return dimensions * NUMBER_BYTES[quantization];
}

export function nodeBytes({ maxLinks, maxBaseLinks }: LinkLimits, level: number): number {
  return NODE_HEADER_BYTES + 4 * (maxBaseLinks + 1 + level * (maxLinks + 1));
}

/** These keep only a vector's direction, or its signs. */
export function isRough({ quantization }: VectorDefinition): boolean {
  return quantization === 'i8' || quantization === 'b1';
}

/** 0 where codes are not used. They are as fine as 16-bit floats, and keep an angle as well as any float does. */
export function codeBytesOf(definition: VectorDefinition): number {
  const { quantization, distance, dimensions } = definition;
  const areFine = NUMBER_BYTES[quantization] === 2 || (distance === 'cosineDistance' && !isRough(definition));
  return areFine && dimensions >= MIN_CODED_DIMENSIONS ? CODE_HEADER_BYTES + Math.ceil(dimensions / 16) * 32 : 0;
}

/** On average. */
export function entryBytesPerRow(definition: VectorDefinition): number {
  return Math.ceil(vectorBytesOf(definition) + 2 + nodeBytes(linkLimitsOf(definition), 1 / (definition.maxLinks - 1)));
}

/** The vectors are gathered before the entry is made, and codes then take their place. */
export function buildBytesPerRow(definition: VectorDefinition): number {
  const besideEntry = Math.max(vectorBytesOf(definition), codeBytesOf(definition)) + BUILD_BYTES_PER_NODE;
  return entryBytesPerRow(definition) + besideEntry;
}
