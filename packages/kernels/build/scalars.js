// Writes the loop around a `@scalar` function, and the member that describes it to TypeScript.
//
// A loop takes the number of rows, the address of their statuses, three words for the result, and then the arguments.
// A number or a Wide comes as an address and a step in bytes, which is 0 for a constant; Bytes as the address of their
// offsets, a step, and the address of the bytes; and a setting as itself. It gives the number of rows turned down.
import { isNumberType } from './signatures.js';

export const SCALAR_IMPORTS = [
  "import * as rows from './assembly/scalar';",
  "import { between } from './assembly/bytes';",
];

/** The kinds of the parameters that a caller passes, and of the result, with the type parameters filled in. */
export function shapeOf({ name, typeNames, parameters, result }, types) {
  const resolve = (type) => types[typeNames.indexOf(type)] ?? type;
  const kinds = parameters.map(([, type]) => resolve(type));
  if (kinds.at(-1) === 'Result') return { kinds: kinds.slice(0, -1), result: 'Result' };
  const given = resolve(result);
  if (!isNumberType(given) && !['bool', 'Bytes', 'Strings'].includes(given))
    throw new Error(`The @scalar ${name} cannot give ${given}`);
  return { kinds, result: given === 'bool' ? 'u8' : given };
}

function isSetting(kind) {
  return !isNumberType(kind) && kind !== 'Bytes' && kind !== 'Wide';
}

function operandOf(kind, index) {
  const at = `at${index}`;
  if (isSetting(kind)) return { declared: `${at}: ${kind === 'usize' || kind === 'bool' ? kind : 'i32'}`, value: at };
  const declared = `${at}: usize, step${index}: usize`;
  const advance = `${at} += step${index}`;
  if (kind !== 'Bytes') return { declared, advance, value: kind === 'Wide' ? at : `load<${kind}>(${at})` };
  const value = `between(bytes${index} + load<u32>(${at}), bytes${index} + load<u32>(${at}, 4))`;
  return { declared: `${declared}, bytes${index}: usize`, advance, value };
}

/** `target` is where the row's number, value or end offset goes. The other two words depend on the result. */
function resultSteps(result, call) {
  if (result === 'Bytes')
    return {
      begin: 'rows.beginText(first); store<u32>(target, 0);',
      compute: `const last = ${call}; if (last != 0) rows.append(last);`,
      undo: 'rows.cutText(load<u32>(target));',
      finish: 'store<u32>(target += 4, rows.textSize());',
    };
  if (result === 'Strings')
    return {
      begin: 'rows.beginText(first); rows.beginItems(second); store<u32>(target, 0);',
      compute: `${call};`,
      undo: 'rows.cutItems(load<u32>(target));',
      finish: 'store<u32>(target += 4, rows.itemCount());',
    };
  if (result === 'Result')
    return { begin: '', compute: `${call};`, undo: 'memory.fill(target, 0, first);', finish: 'target += first;' };
  return {
    begin: '',
    compute: `store<${result}>(target, <${result}>${call});`,
    undo: `store<${result}>(target, 0);`,
    finish: `target += sizeof<${result}>();`,
  };
}

export function scalarLoop(scalar, types, loopName) {
  const { kinds, result } = shapeOf(scalar, types);
  const operands = kinds.map(operandOf);
  const values = [...operands.map(({ value }) => value), ...(result === 'Result' ? ['target'] : [])];
  const call = `inline.always(${scalar.name}_scalar${types.length > 0 ? `<${types}>` : ''}(${values.join(', ')}))`;
  const { begin, compute, undo, finish } = resultSteps(result, call);
  const declared = operands.map((operand) => `, ${operand.declared}`).join('');
  const advances = ['row++', ...operands.flatMap(({ advance }) => advance ?? [])];
  return `function ${loopName}(count: usize, statuses: usize, target: usize, first: usize, second: usize${declared}): i32 {
  let turnedDown = 0;
  rows.beginRows(); ${begin}
  for (let row: usize = 0; row < count; ${advances.join(', ')}) {
    ${compute}
    if (rows.isTurnedDown()) { store<u8>(statuses + row, rows.takeStatus()); turnedDown++; ${undo} }
    ${finish}
  }
  return turnedDown;
}`;
}

const SCRIPT_TYPES = { Bytes: 'BytesArgument', Wide: 'WideArgument', usize: 'AddressSetting', bool: 'boolean' };

/** The TypeScript type of the function that makes a call of it. */
export function scalarSignature(scalar) {
  const firstTypes = scalar.typeLists.map(([type]) => type);
  const declared = shapeOf(scalar, firstTypes).kinds.map((kind, index) => {
    const type = isNumberType(kind) ? 'NumberArgument' : (SCRIPT_TYPES[kind] ?? 'number');
    return `${scalar.parameters[index][0]}: ${type}`;
  });
  return `(${declared.join(', ')}) => ScalarCall`;
}
