import { MergeTreeError } from '@mt/bytes';
import fc from 'fast-check';

/** These take the place of fast-check's global settings. */
export interface LawOptions {
  readonly seed?: number;
  readonly numRuns?: number;
}

/** Something that must hold of every codec, aggregate function, skip index, merge engine, table engine or disk. It needs no particular test runner. */
export interface Law {
  readonly name: string;
  /** Rejects if the law is broken, with the smallest case that breaks it and the seed that finds it again. */
  check(options?: LawOptions): Promise<void>;
}

export function forAll<Sample>(name: string, samples: fc.Arbitrary<Sample>, holds: (sample: Sample) => unknown): Law {
  const property = fc.asyncProperty(samples, async (sample) => {
    await holds(sample);
  });
  return { name, check: (options) => fc.assert(property, options) };
}

/** Checks each law in turn, and gives those that fail. */
export async function brokenLaws(
  laws: readonly Law[],
  options?: LawOptions,
): Promise<{ name: string; error: unknown }[]> {
  const broken: { name: string; error: unknown }[] = [];
  for (const { name, check } of laws) await check(options).catch((error) => broken.push({ name, error }));
  return broken;
}

/** Damaged bytes may be refused, but not by a RangeError or its like. */
export async function allowingRefusal(read: () => unknown): Promise<void> {
  try {
    await read();
  } catch (error) {
    if (!(error instanceof MergeTreeError)) throw error;
  }
}

/** The items in consecutive pieces, none of them empty, whose lengths repeat those given. */
export function cutUp<Item>(items: readonly Item[], lengths: readonly number[]): Item[][] {
  const pieces: Item[][] = [];
  for (let start = 0; start < items.length; ) {
    const end = start + lengths[pieces.length % lengths.length];
    pieces.push(items.slice(start, end));
    start = end;
  }
  return pieces;
}

export const anyLengths: fc.Arbitrary<number[]> = fc.array(fc.integer({ min: 1, max: 7 }), {
  minLength: 1,
  maxLength: 4,
});
