// Finds what the AssemblyScript source offers to TypeScript: exports whose doc comment ends in one of three tags.
//
//   /** Adds up a column. @kernel T=number */
//   export function sum<T>(values: usize, count: i32): f64 {
//
// `@kernel` marks a function that has its own loop, and `@scalar` one of a single row. After either, each type
// parameter lists the types to build it for: names or the groups below, joined by commas.
// `@shared` marks an enum, a constant, or a class whose fields are all of 32 bits.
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

const FUNCTION = /export function (\w+)(?:<[^>]*>)?\(([^)]*)\): (\w+)/;
const SHARED =
  /(?:@unmanaged\s*)?export (?:const enum (\w+) \{(.*?)\}|const (\w+)(?:: \w+)? = (\w+);|class (\w+) \{(.*?)\n\})/;

function words(text, separator) {
  return text
    .split(separator)
    .map((word) => word.trim())
    .filter(Boolean);
}

function withoutComments(source) {
  return source.replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '');
}

function parseFunction([, comment, tag, name, parameterList, result], file) {
  const lists = words(tag, /\s/).map((list) => list.split('='));
  const typeNames = lists.map(([typeName]) => typeName);
  const typeLists = lists.map(([, list]) => words(list, ',').flatMap((type) => GROUPS[type] ?? type));
  const parameters = words(parameterList, ',').map((parameter) => words(parameter, ':'));
  return { file, name, comment, typeNames, typeLists, parameters, result };
}

function parseMembers(body) {
  let next = 0;
  return words(withoutComments(body), ',').map((member) => {
    const [name, given] = words(member, '=');
    const value = given === undefined ? next : Number(given);
    if (!Number.isInteger(value)) throw new Error(`The member ${name} of a @shared enum must be a plain number`);
    next = value + 1;
    return [name, value];
  });
}

function parseShared([, comment, , enumName, members, constantName, value, className, body], file) {
  if (enumName) return { file, comment, name: enumName, members: parseMembers(members) };
  if (constantName) return { file, comment, name: constantName, value };
  const fields = [...withoutComments(body).matchAll(/^ {2}(\w+): \w+;/gm)].map(([, field]) => field);
  return { file, comment, name: className, fields };
}

function findTagged(folder, tag, declaration, parse) {
  const pattern = new RegExp(`/\\*\\*((?:(?!\\*/).)*?) ${tag}([^*]*)\\*/\\s*${declaration.source}`, 'gs');
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const all = files.sort().flatMap((file) => {
    const source = readFileSync(join(folder, file), 'utf8');
    const found = [...source.matchAll(pattern)].map((match) => parse(match, file));
    if (found.length !== source.split(` ${tag}`).length - 1)
      throw new Error(`${file}: a ${tag} tag must end the doc comment of an export with all its types stated`);
    return found;
  });
  const twice = all.find(({ name }, index) => all.findIndex((other) => other.name === name) < index);
  if (twice) throw new Error(`${twice.file}: another ${tag} is named ${twice.name}`);
  return all;
}

export function findExports(folder) {
  return {
    kernels: findTagged(folder, '@kernel', FUNCTION, parseFunction),
    scalars: findTagged(folder, '@scalar', FUNCTION, parseFunction),
    shared: findTagged(folder, '@shared', SHARED, parseShared),
  };
}

/** Every choice of one type from each list, the last list varying fastest. */
export function combinations(typeLists) {
  return typeLists.reduce(
    (partial, types) => partial.flatMap((chosen) => types.map((type) => [...chosen, type])),
    [[]],
  );
}

export function isNumberType(type) {
  return GROUPS.number.includes(type);
}
