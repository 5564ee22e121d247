// A list of objects, such as `"items": [{"sku": 1}]`, fills the arrays that a table keeps for a Nested column.
// Under `input_format_import_nested_json`, an object of lists does instead, such as `"items": {"sku": [1]}`.
import { MergeTreeError } from '@mt/bytes';
import { type ArrayType, arrayType, type Field, tupleType } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { InputBlock, ReadOptions } from '../format.js';
import { type InputColumn, inputBlock } from '../input/blocks.js';
import { convertToField } from '../input/convert.js';
import type { Reading } from '../input/reading.js';
import { memberAt } from '../input/struct-members.js';

/** The whole list, and the arrays that it fills. */
interface NestedList extends Field {
  readonly members: readonly Field[];
}

function nestedLists(fields: readonly Field[], isObjectOfLists: boolean): NestedList[] {
  const arrays = fields.filter(({ name, type }) => type.kind === 'Array' && /^[^.]+\.\w+$/.test(name));
  const names = new Set(arrays.map(({ name }) => name.split('.')[0]));
  for (const { name } of fields) names.delete(name);
  return [...names].map((name) => {
    const members = arrays.filter((member) => member.name.startsWith(`${name}.`));
    const items = members.map(({ type }) => (type as ArrayType).item);
    const memberNames = members.map((member) => member.name.slice(name.length + 1));
    const type = isObjectOfLists
      ? tupleType(
          items.map((item) => arrayType(item)),
          memberNames,
        )
      : arrayType(tupleType(items, memberNames));
    return { name, type, members };
  });
}

function spread(
  block: InputBlock,
  lists: readonly NestedList[],
  fields: readonly Field[],
  reading: Reading,
): InputBlock {
  const columns = block.fields.flatMap((field, index): InputColumn[] => {
    const given = { field, column: block.columns[index], omitted: block.omitted?.get(field.name) };
    const { members } = lists.find(({ name }) => name === field.name) ?? {};
    if (!members) return [given];
    if (block.fields.some(({ name }) => members.some((member) => member.name === name)))
      throw new MergeTreeError(
        'INCORRECT_DATA',
        `${reading.place}: ${field.name} comes both as a list and as its arrays`,
      );
    return members.map((member, place) =>
      withArena((arena) => {
        const { column, type } = memberAt({ column: given.column, type: field.type }, [place], arena);
        return { ...convertToField(column, type, member, reading), omitted: given.omitted?.slice() };
      }),
    );
  });
  return inputBlock(block.rowCount, columns, fields);
}

/** Has `read` look for the lists too. */
export async function* withNestedLists(
  options: ReadOptions,
  reading: Reading,
  read: (options: ReadOptions) => AsyncIterable<InputBlock>,
): AsyncGenerator<InputBlock> {
  const { fields, only } = options;
  const lists = nestedLists(fields, reading.settings.input_format_import_nested_json);
  if (lists.length === 0) return yield* read(options);
  const added = lists.map(({ name, type }) => ({ name, type }));
  const widened = {
    ...options,
    fields: [...fields, ...added],
    only: only && [...only, ...added.map(({ name }) => name)],
  };
  for await (const block of read(widened)) yield spread(block, lists, fields, reading);
}
