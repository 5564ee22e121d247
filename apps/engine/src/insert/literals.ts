// Reads a literal of VALUES as its column's type. As an expression, `[0.1]` would be floats first, and lose digits.
import { decodeLatin1 } from '@mt/bytes';
import { type DataType, isNullable, isNumber, parseFailure, textParser, unwrapType, type Value } from '@mt/columns';
import type { Expression as Syntax } from '@mt/sql';

/** Gives `undefined` for what must be evaluated. */
export type LiteralReader = (node: Syntax) => Value | undefined;

function scalarReader(type: DataType, timeZone: string, isNested: boolean): LiteralReader {
  const plain = unwrapType(type);
  const parse = textParser(type, { timeZone });
  return (node) => {
    if (node.kind !== 'literal' || (node.parenthesized && plain.kind !== 'Decimal')) return undefined;
    const { value, text } = node;
    if (value instanceof Uint8Array) {
      const parsed = plain.kind === 'String' ? value : parse(decodeLatin1(value));
      if (parsed === undefined && !isNullable(type) && !isNested) throw parseFailure(type, decodeLatin1(value));
      return parsed;
    }
    if (value === null) return isNullable(type) ? null : undefined;
    const isWritten = typeof value === 'bigint' || text !== undefined;
    return isNumber(plain) && isWritten ? parse(text ?? String(value)) : undefined;
  };
}

/** The arguments of an array, a map or a tuple that is written out item by item, each with the type that it must have. */
export function typedItems(node: Syntax, type: DataType): [Syntax, DataType][] | undefined {
  if (node.kind !== 'call') return undefined;
  const { name, args } = node;
  if (type.kind === 'Array' && name === 'array') return args.map((item) => [item, type.item]);
  if (type.kind === 'Map' && name === 'map' && args.length % 2 === 0)
    return args.map((item, place) => [item, type.item.elements[place % 2]]);
  if (type.kind !== 'Tuple' || name !== 'tuple' || args.length !== type.elements.length) return undefined;
  return args.map((item, place) => [item, type.elements[place]]);
}

/** The arguments of a call of `name`, read by the readers in turn, and again from the first. */
function readItems(node: Syntax, name: string, readers: readonly LiteralReader[]): Value[] | undefined {
  if (node.kind !== 'call' || node.name !== name || node.args.length % readers.length !== 0) return undefined;
  const items = node.args.map((item, place) => readers[place % readers.length](item));
  return items.includes(undefined) ? undefined : (items as Value[]);
}

export function inPairs(items: readonly Value[]): Value[] {
  return Array.from({ length: items.length / 2 }, (_, pair) => items.slice(pair * 2, pair * 2 + 2));
}

function nestedReader(type: DataType, timeZone: string): LiteralReader | undefined {
  const readersOf = (inner: readonly DataType[]): LiteralReader[] =>
    inner.map((each) => nestedReader(each, timeZone) ?? scalarReader(each, timeZone, true));
  if (type.kind === 'Array') {
    const readers = readersOf([type.item]);
    return (node) => readItems(node, 'array', readers);
  }
  if (type.kind === 'Map') {
    const readers = readersOf(type.item.elements);
    return (node) => {
      const items = readItems(node, 'map', readers);
      return items && inPairs(items);
    };
  }
  if (type.kind !== 'Tuple') return undefined;
  const readers = readersOf(type.elements);
  return (node) => {
    const items = readItems(node, 'tuple', readers);
    return items?.length === readers.length ? items : undefined;
  };
}

export function literalReader(type: DataType, timeZone: string): LiteralReader {
  const [nested, scalar] = [nestedReader(type, timeZone), scalarReader(type, timeZone, false)];
  return nested ? (node) => nested(node) ?? scalar(node) : scalar;
}
