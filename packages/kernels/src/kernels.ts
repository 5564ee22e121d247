import { type Kernels, MANIFEST } from './generated/module.js';
import { instance } from './instance.js';
import { type Kernel, thread } from './thread.js';

function countVariants(typeLists: readonly string[][]): number {
  return typeLists.reduce((count, types) => count * types.length, 1);
}

/** A plain object would change its shape with each kernel fetched, and undo the optimised code that uses any other. */
function newTable(): object {
  return Object.create(null);
}

/** Fetching a function from the table makes a wrapper for it, which is too slow to do for all of them at the start. */
function defineLazily(target: object, name: string, firstNumber: number, typeLists: readonly string[][]): void {
  Object.defineProperty(target, name, {
    configurable: true,
    enumerable: true,
    get() {
      const value = resolve(firstNumber, typeLists);
      Object.defineProperty(target, name, { value });
      return value;
    },
  });
}

function fetch(number: number): Kernel {
  const { table, slotOf } = instance().exports;
  const kernel: Kernel = table.get(slotOf(number));
  while (thread.fetched.length <= number) thread.fetched.push(undefined);
  thread.fetched[number] = kernel;
  return kernel;
}

/** Callers keep kernels for as long as they like, so each call goes to whichever instance there is by then. */
function kernelNumbered(number: number): Kernel {
  return (...args) => (thread.fetched[number] ?? fetch(number))(...args);
}

function resolve(firstNumber: number, typeLists: readonly string[][]): unknown {
  if (typeLists.length === 0) return kernelNumbered(firstNumber);
  const [types, ...inner] = typeLists;
  const variants = newTable();
  for (const [index, type] of types.entries())
    defineLazily(variants, type, firstNumber + index * countVariants(inner), inner);
  return variants;
}

function bindKernels(): Kernels {
  const bound = newTable();
  let number = 0;
  for (const [name, ...lists] of MANIFEST) {
    const typeLists = lists.map((list) => list.split(' '));
    defineLazily(bound, name, number, typeLists);
    number += countVariants(typeLists);
  }
  return bound as Kernels;
}

/**
 * Every kernel by name, and a generic one by its types too: `kernels.gather.u32(…)`. They take heap addresses.
 * WebAssembly returns signed integers, so read an address or a u32 result with `>>> 0`.
 */
export const kernels: Kernels = bindKernels();
