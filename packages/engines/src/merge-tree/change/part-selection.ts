import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { exactConverter, type Value } from '@mt/columns';
import type { TableContext } from '@mt/database';
import { partitionId } from '@mt/part';
import { analyzeConstant, type Constant } from '@mt/query';
import type { PartitionSelector } from '@mt/sql';
import type { PartFacts, PartSelection, TableSchema } from '@mt/table';
import type { StoredTable } from '../stored/stored-table.js';

function idOfValue(given: Constant, schema: TableSchema, timeZone: string): string {
  const keyTypes = schema.partitionKey?.fields.map(({ type }) => type) ?? [];
  const isList = given.type.kind === 'Tuple' && !(keyTypes.length === 1 && keyTypes[0].kind === 'Tuple');
  const parts =
    isList && given.type.kind === 'Tuple'
      ? given.type.elements.map((type, index) => ({ type, value: (given.value as Value[])[index] }))
      : [given];
  const values =
    parts.length === keyTypes.length
      ? parts.map(({ type, value }, index) => exactConverter(type, keyTypes[index], timeZone)(value))
      : [undefined];
  if (values.includes(undefined)) {
    throw new MergeTreeError(
      'INVALID_PARTITION_VALUE',
      `The partition must be a value of (${keyTypes.map(({ name }) => name).join(', ')}), not of ${given.type.name}`,
    );
  }
  return partitionId(keyTypes, values as Value[]);
}

/** What `PARTITION …` or `PART …` picks. With neither field set, it is the whole table. */
export async function selectedParts(
  selector: PartitionSelector | undefined,
  schema: TableSchema,
  context: TableContext,
): Promise<PartSelection> {
  if (!selector || selector.kind === 'all') return {};
  const given = await analyzeConstant(selector.expression, context);
  if (selector.kind === 'value') return { partitionId: idOfValue(given, schema, context.services.timeZone) };
  if (!(given.value instanceof Uint8Array))
    throw new MergeTreeError('BAD_ARGUMENTS', 'A partition ID or a part name must be a string');
  return { [selector.kind === 'id' ? 'partitionId' : 'partName']: decodeUtf8(given.value) };
}

/** A guard against slips. Without a selection it is for the whole table. */
export async function checkDropSize(
  { storage }: StoredTable,
  { settings }: TableContext,
  selection?: PartSelection,
): Promise<void> {
  const setting = selection ? 'max_partition_size_to_drop' : 'max_table_size_to_drop';
  const isMeant = (part: PartFacts): boolean =>
    !selection || part.partitionId === selection.partitionId || part.name === selection.partName;
  const parts = settings[setting] > 0 ? (await storage.parts()).filter((part) => part.active && isMeant(part)) : [];
  const sizeBytes = parts.reduce((total, { contents }) => total + (contents?.sizeBytes ?? 0), 0);
  if (sizeBytes > settings[setting])
    throw new MergeTreeError(
      'TABLE_SIZE_EXCEEDS_MAX_DROP_SIZE_LIMIT',
      `That would drop ${sizeBytes} bytes, and ${setting} is ${settings[setting]}. Set it to 0 to go on`,
    );
}
