// Writes the two files that follow from the kernels' signatures: the AssemblyScript entry, and the TypeScript binding.
import { combinations } from './signatures.js';

/** One wrapper for each kernel and choice of types, and `slotOf`, which gives a wrapper's place in the table. */
export function assemblyEntry(kernels) {
  const imports = kernels.map(({ name, file }) => `import { ${name} } from './assembly/${file.replace(/\.ts$/, '')}';`);
  const instances = kernels.flatMap((kernel) => combinations(kernel.typeLists).map((types) => ({ ...kernel, types })));
  const wrapperName = ({ name, types }) => [name, ...types, 'kernel'].join('_');
  const wrappers = instances.map((instance) => {
    const { name, types, parameters, result } = instance;
    const declared = parameters.map((parameter) => parameter.join(': ')).join(', ');
    const call = `${name}${types.length > 0 ? `<${types}>` : ''}(${parameters.map(([parameter]) => parameter)})`;
    return `function ${wrapperName(instance)}(${declared}): ${result} { ${result === 'void' ? '' : 'return '}${call}; }`;
  });
  const cases = instances.map((instance, number) => `case ${number}: return ${wrapperName(instance)}.index;`);
  const lookup = ['export function slotOf(kernel: i32): u32 {', 'switch (kernel) {', ...cases, '}', 'return 0;', '}'];
  return [...imports, ...wrappers, ...lookup, 'export function heapBase(): usize { return __heap_base; }'].join('\n');
}

function scriptType(assemblyType) {
  if (assemblyType === 'void') return 'void';
  return assemblyType === 'i64' || assemblyType === 'u64' ? 'bigint' : 'number';
}

function member({ name, comment, typeLists, parameters, result }) {
  const declared = parameters.map(([parameter, type]) => `${parameter}: ${scriptType(type)}`).join(', ');
  const keyedBy = (inner, types) => `Record<${types.map((type) => `'${type}'`).join(' | ')}, ${inner}>`;
  return `  /**${comment}*/\n  readonly ${name}: ${typeLists.reduceRight(keyedBy, `(${declared}) => ${scriptType(result)}`)};`;
}

export function binding(kernels, wasm) {
  const manifest = kernels.map(({ name, typeLists }) => [name, ...typeLists.map((types) => types.join(' '))]);
  return [
    `export interface Kernels {\n${kernels.map(member).join('\n')}\n}`,
    `export const MANIFEST: readonly (readonly string[])[] = ${JSON.stringify(manifest)};`,
    `export const WASM_BASE64: string = '${Buffer.from(wasm).toString('base64')}';`,
  ].join('\n');
}
