// Writes the files that follow from the tagged exports: the AssemblyScript entry, and the TypeScript bindings.
import { SCALAR_IMPORTS, scalarLoop, scalarSignature, shapeOf } from './scalars.js';
import { combinations } from './signatures.js';

function importOf({ name, file }, suffix) {
  return `import { ${name} as ${name}${suffix} } from './assembly/${file.replace(/\.ts$/, '')}';`;
}

function kernelWrapper({ name, parameters, result }, types, wrapperName) {
  const declared = parameters.map((parameter) => parameter.join(': ')).join(', ');
  const call = `${name}${types.length > 0 ? `<${types}>` : ''}(${parameters.map(([parameter]) => parameter)})`;
  return `function ${wrapperName}(${declared}): ${result} { ${result === 'void' ? '' : 'return '}${call}; }`;
}

function instancesOf(functions, suffix, write) {
  return functions.flatMap((each) =>
    combinations(each.typeLists).map((types) => {
      const name = [each.name, ...types, suffix].join('_');
      return { name, source: write(each, types, name) };
    }),
  );
}

/** One function for each export and choice of types, and `slotOf`, which gives its place in the table. */
export function assemblyEntry({ kernels, scalars, shared }) {
  const instances = [...instancesOf(kernels, 'kernel', kernelWrapper), ...instancesOf(scalars, 'loop', scalarLoop)];
  return [
    ...SCALAR_IMPORTS,
    ...[...kernels, ...shared.filter(({ members }) => members)].map((each) => importOf(each, '')),
    ...scalars.map((scalar) => importOf(scalar, '_scalar')),
    ...instances.map(({ source }) => source),
    'export function slotOf(kernel: i32): u32 { switch (kernel) {',
    ...instances.map(({ name }, number) => `case ${number}: return ${name}.index;`),
    '} return 0; }',
    'export function heapBase(): usize { return __heap_base; }',
  ].join('\n');
}

function scriptType(assemblyType) {
  if (assemblyType === 'void') return 'void';
  return assemblyType === 'i64' || assemblyType === 'u64' ? 'bigint' : 'number';
}

function kernelSignature({ parameters, result }) {
  const declared = parameters.map(([parameter, type]) => `${parameter}: ${scriptType(type)}`).join(', ');
  return `(${declared}) => ${scriptType(result)}`;
}

function members(functions, signatureOf) {
  const keyedBy = (inner, types) => `Record<${types.map((type) => `'${type}'`).join(' | ')}, ${inner}>`;
  const member = (each) =>
    `  /**${each.comment} */\n  readonly ${each.name}: ${each.typeLists.reduceRight(keyedBy, signatureOf(each))};`;
  return functions.map(member).join('\n');
}

function manifestOf(functions) {
  return JSON.stringify(functions.map(({ name, typeLists }) => [name, ...typeLists.map((types) => types.join(' '))]));
}

/** For each loop in turn, its result and then its parameters. */
function shapesOf(scalars) {
  const shapes = scalars.flatMap((scalar) => combinations(scalar.typeLists).map((types) => shapeOf(scalar, types)));
  return JSON.stringify(shapes.map(({ kinds, result }) => [result, ...kinds].join(' ')));
}

export function binding({ kernels, scalars }, wasm) {
  const kernelCount = kernels.flatMap(({ typeLists }) => combinations(typeLists)).length;
  return [
    "import type { AddressSetting, BytesArgument, NumberArgument, ScalarCall, WideArgument } from '../scalar-call.js';",
    'export type ScalarArgument = AddressSetting | BytesArgument | NumberArgument | WideArgument | boolean;',
    `export interface Kernels {\n${members(kernels, kernelSignature)}\n}`,
    `export interface Scalars {\n${members(scalars, scalarSignature)}\n}`,
    'export type MakeScalarCall = (...args: ScalarArgument[]) => ScalarCall;',
    `export const MANIFEST: readonly (readonly string[])[] = ${manifestOf(kernels)};`,
    `export const FIRST_SCALAR: number = ${kernelCount};`,
    `export const SCALAR_MANIFEST: readonly (readonly string[])[] = ${manifestOf(scalars)};`,
    `export const SCALAR_SHAPES: readonly string[] = ${shapesOf(scalars)};`,
    `export const WASM_BASE64: string = '${Buffer.from(wasm).toString('base64')}';`,
  ].join('\n');
}

/** An enum becomes an object, and a class `Name` the list `NAME_FIELDS`. */
export function sharedCodes(shared) {
  const declare = ({ name, members, fields, value }) => {
    if (members) return `${name} = ${JSON.stringify(Object.fromEntries(members))} as const`;
    if (fields) return `${name.replace(/\B[A-Z]/g, '_$&').toUpperCase()}_FIELDS = ${JSON.stringify(fields)} as const`;
    return `${name}: number = ${value}`;
  };
  return shared.map((each) => `/**${each.comment} */\nexport const ${declare(each)};`).join('\n');
}
