// The least and greatest values that parts record of themselves: in the primary index, and for the partition key.
import { mapInBatches } from '@mt/bytes';
import { type Block, columnFromValues, type Field, isFixed, type Value, withoutLowCardinality } from '@mt/columns';
import { minMaxFieldsOf, type TablePart } from '../parts/table-part.js';
import { primaryKeyOf, type TableSchema } from '../schema.js';

/** NULL and NaN sort to an end, where `min` and `max` pass over them. */
function isOrderedAlike({ type }: Field): boolean {
  const plain = withoutLowCardinality(type);
  return plain.kind === 'String' || (isFixed(plain) && plain.element !== undefined && plain.kind !== 'Float');
}

async function endsOfKey(part: TablePart): Promise<readonly Value[] | undefined> {
  const values = (await part.primaryIndex()).values(0);
  // Only a final mark tells the last row's key.
  return (await part.granules()).hasFinalMark ? [values[0], values[values.length - 1]] : undefined;
}

async function extremesOfColumn(
  schema: TableSchema,
  part: TablePart,
  { name, type }: Field,
): Promise<readonly Value[] | undefined> {
  const [first] = primaryKeyOf(schema);
  if (first?.name === name && first.type.name === type.name) return endsOfKey(part);
  // ClickHouse may give a merged part the bounds of its sources, though the merge dropped the rows that had them.
  if (part.name.level > 0 && (schema.engine || schema.ttl?.length)) return undefined;
  return (await part.bounds())?.[minMaxFieldsOf(schema).findIndex((field) => field.name === name)];
}

/** Two rows for each part, among which is the least and the greatest value of each column, if the parts record them all. */
export async function recordedExtremes(
  schema: TableSchema,
  parts: readonly TablePart[],
  names: readonly string[],
): Promise<Block | undefined> {
  const fields = names.flatMap((name) =>
    schema.columns.filter((column) => column.name === name && isOrderedAlike(column)),
  );
  if (fields.length < names.length || parts.some(({ isAmended }) => isAmended)) return undefined;
  const columns = [];
  for (const field of fields) {
    const pairs = await mapInBatches(parts, (part) => extremesOfColumn(schema, part, field));
    if (!pairs.every((pair) => pair !== undefined)) return undefined;
    columns.push(columnFromValues(field.type, pairs.flat()));
  }
  return { rowCount: parts.length * 2, fields, columns };
}
