import type { DataType } from '@mt/columns';
import { namedElementList } from '@mt/columns/internal';

/** A type's name as `toTypeName` and DESCRIBE show it, with a line for each element of a named tuple. */
export function prettyTypeName(type: DataType, indentation = ''): string {
  if (type.alias) return type.name;
  const inline = (children: readonly DataType[]): string =>
    `${type.kind}(${children.map((child) => prettyTypeName(child, indentation)).join(', ')})`;
  if (type.kind === 'Array') return inline([type.item]);
  if (type.kind === 'Map') return inline([type.key, type.value]);
  if (type.kind !== 'Tuple') return type.name;
  const { names, elements } = type;
  if (!names) return inline(elements);
  const inner = `${indentation}    `;
  const lines = elements.map((element, index) =>
    namedElementList([{ ...element, name: prettyTypeName(element, inner) }], [names[index]]),
  );
  return `Tuple(${lines.map((line) => `\n${inner}${line}`).join(',')})`;
}
