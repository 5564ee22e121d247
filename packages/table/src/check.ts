import { MergeTreeError } from '@mt/bytes';
import type { Block, Column, Field } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { type CheckOptions, checkPart, type SurveyOptions } from '@mt/part';
import type { TablePart } from './parts/table-part.js';
import { evaluateOn, isStoredAsIs, ownerOf } from './scan/table-columns.js';
import { type Expression, granuleRowsOf, type TableSchema } from './schema.js';
import { writerOptionsOf } from './write/part-options.js';

/** A row of CHECK TABLE. */
export interface PartCheck {
  readonly name: string;
  /** Empty for a sound part. */
  readonly problems: readonly Error[];
}

/** A key or an index is proved only if the part holds its inputs as the table has them now. */
export function checkOptionsOf(
  schema: TableSchema,
  stored: readonly Field[],
  part: Partial<Pick<TablePart, 'name' | 'isAmended'>>,
): CheckOptions {
  const canProve = ({ inputs }: Expression): boolean =>
    inputs.every((name) => isStoredAsIs(stored, ownerOf(schema.columns, name)));
  const [sortingKey, partitionKey] = [schema.sortingKey, schema.partitionKey].map((key) =>
    key && canProve(key) ? key : undefined,
  );
  const skipIndexes = (schema.skipIndexes ?? []).filter(({ expression }) => canProve(expression) && !part.isAmended);
  const expressions = [sortingKey, partitionKey, ...skipIndexes.map(({ expression }) => expression)];
  const evaluate = ({ name }: Field, block: Block, arena: Arena): Column => {
    const expression = expressions.find((each) => each?.fields.some((field) => field.name === name)) as Expression;
    return evaluateOn(block, expression, arena)[expression.fields.findIndex((field) => field.name === name)];
  };
  // A part of the old engine syntax stores nothing of its partition.
  const hasPartition = partitionKey?.fields.length && !schema.hasDatedPartNames && !part.name?.dates;
  return {
    sortingKey: sortingKey?.fields.map((field, index) => ({
      ...field,
      descending: schema.sortingKey?.descending?.[index],
    })),
    primaryKeyLength: sortingKey && schema.sortingKey?.primaryKeyLength,
    skipIndexes: skipIndexes.map((skip) => ({ ...skip, fields: skip.expression.fields })),
    partition: hasPartition
      ? { fields: partitionKey.fields, columns: partitionKey.inputs, id: part.name?.partitionId }
      : undefined,
    evaluate,
    codecs: schema.codecs,
    aggregates: schema.aggregates,
    indexGranularity: granuleRowsOf(schema),
  };
}

/** What salvaging a part needs to know of its table. */
export function surveyOptionsOf(schema: TableSchema): SurveyOptions {
  const { columns, settings, codecs } = writerOptionsOf(schema, []);
  return { columns, settings, codecs };
}

export async function checkTablePart(schema: TableSchema, part: TablePart, signal?: AbortSignal): Promise<PartCheck> {
  const stored = await part.metadata().then(
    ({ fields }) => fields,
    () => [],
  );
  const problems: Error[] = await checkPart(part.folder, { ...checkOptionsOf(schema, stored, part), signal });
  const refusal = part.refusal?.();
  if (refusal instanceof MergeTreeError && refusal.name === 'CORRUPTED_DATA') problems.push(refusal);
  return { name: part.address.name, problems };
}
