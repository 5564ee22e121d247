// What the kernels call. An exception from here, such as a budget's, passes through the loop and ends it.
import { decodeLatin1, spend } from '@mt/bytes';
import type { Heap } from './heap.js';
import type { GrowingResult } from './scalar-call.js';
import { thread } from './thread.js';

export const scalarImports: WebAssembly.ModuleImports = {
  growResult(buffer: number, cursor: number, extraBytes: number): number {
    const result = thread.results[buffer];
    const before = result.address;
    result.grow((cursor >>> 0) - before, extraBytes);
    return result.address - before;
  },
  resultLimit: (buffer: number): number => thread.results[buffer].address + thread.results[buffer].capacity,
  spendSteps: spend,
  /** For the rare number whose digits are too many, or whose exponent is too large, for a kernel to round it. */
  readNumber(start: number, end: number): number {
    const text = decodeLatin1((thread.heap as Heap).bytes.subarray(start >>> 0, end >>> 0));
    return /^[-+.\d][-+.\deE]*$/.test(text) ? Number(text) : Number.NaN;
  },
};

/** Runs a loop that writes to `results`, which are in the order of `Growing`. */
export function writingTo<Result>(results: readonly GrowingResult[], loop: () => Result): Result {
  thread.results = results;
  try {
    return loop();
  } finally {
    thread.results = [];
  }
}
