// Finds the kernels in the AssemblyScript source. A kernel is an exported function whose doc comment has `@kernel`:
//
//   /** Adds up a column. @kernel T=number */
//   export function sum<T>(values: usize, count: i32): f64 {
//
// After the tag, each type parameter lists the types to build it for: names or the groups below, joined by commas.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const unsigned = ['u8', 'u16', 'u32', 'u64'];
const signed = ['i8', 'i16', 'i32', 'i64'];
const float = ['f32', 'f64'];
const GROUPS = {
  unsigned,
  signed,
  float,
  integer: [...unsigned, ...signed],
  number: [...unsigned, ...signed, ...float],
};

const KERNEL = /\/\*\*((?:(?!\*\/).)*?)@kernel([^*]*)\*\/\s*export function (\w+)(?:<[^>]*>)?\(([^)]*)\): (\w+)/gs;

function parseKernel([, comment, tag, name, parameterList, result], file) {
  const words = (text, separator) =>
    text
      .split(separator)
      .map((word) => word.trim())
      .filter(Boolean);
  const typeLists = words(tag, /\s/).map((list) =>
    words(list.split('=')[1], ',').flatMap((type) => GROUPS[type] ?? type),
  );
  const parameters = words(parameterList, ',').map((parameter) => words(parameter, ':'));
  return { file, name, comment, typeLists, parameters, result };
}

export function findKernels(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
  return files.sort().flatMap((file) => {
    const source = readFileSync(join(folder, file), 'utf8');
    const found = [...source.matchAll(KERNEL)].map((match) => parseKernel(match, file));
    if (found.length !== source.split('@kernel').length - 1) {
      throw new Error(`${file}: a @kernel tag must end the doc comment of an exported function with a result type`);
    }
    return found;
  });
}

/** Every choice of one type from each list, the last list varying fastest. */
export function combinations(typeLists) {
  return typeLists.reduce(
    (partial, types) => partial.flatMap((chosen) => types.map((type) => [...chosen, type])),
    [[]],
  );
}
