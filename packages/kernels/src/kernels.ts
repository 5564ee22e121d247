import {
  FIRST_SCALAR,
  type Kernels,
  MANIFEST,
  type MakeScalarCall,
  SCALAR_MANIFEST,
  SCALAR_SHAPES,
  type Scalars,
} from './generated/module.js';
import { instance } from './instance.js';
import { type Kernel, thread } from './thread.js';

/** Makes what a table holds for the function of a number. */
type Maker = (number: number) => unknown;

function countVariants(typeLists: readonly string[][]): number {
  return typeLists.reduce((count, types) => count * types.length, 1);
}

/** A plain object would change its shape with each kernel fetched, and undo the optimised code that uses any other. */
function newTable(): object {
  return Object.create(null);
}

/** Fetching a function from the table makes a wrapper for it, which is too slow to do for all of them at the start. */
function defineLazily(
  target: object,
  name: string,
  firstNumber: number,
  typeLists: readonly string[][],
  make: Maker,
): void {
  Object.defineProperty(target, name, {
    configurable: true,
    enumerable: true,
    get() {
      const value = resolve(firstNumber, typeLists, make);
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

function resolve(firstNumber: number, typeLists: readonly string[][], make: Maker): unknown {
  if (typeLists.length === 0) return make(firstNumber);
  const [types, ...inner] = typeLists;
  const variants = newTable();
  for (const [index, type] of types.entries())
    defineLazily(variants, type, firstNumber + index * countVariants(inner), inner, make);
  return variants;
}

function scalarNumbered(number: number): MakeScalarCall {
  const [result, ...parameters] = SCALAR_SHAPES[number].split(' ');
  const loop = kernelNumbered(FIRST_SCALAR + number);
  return (...args) => ({ loop, result, parameters, args });
}

function bindAll(manifest: readonly (readonly string[])[], make: Maker): object {
  const bound = newTable();
  let number = 0;
  for (const [name, ...lists] of manifest) {
    const typeLists = lists.map((list) => list.split(' '));
    defineLazily(bound, name, number, typeLists, make);
    number += countVariants(typeLists);
  }
  return bound;
}

/**
 * Every kernel by name, and a generic one by its types too: `kernels.gather.u32(…)`. They take heap addresses.
 * WebAssembly returns signed integers, so read an address or a u32 result with `>>> 0`.
 */
export const kernels: Kernels = bindAll(MANIFEST, kernelNumbered) as Kernels;

/** Every one-value function by name. Calling one runs nothing yet: `runScalar` of `@mt/columns` takes what it gives. */
export const scalars: Scalars = bindAll(SCALAR_MANIFEST, scalarNumbered) as Scalars;
