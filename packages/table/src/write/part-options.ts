// A table's schema, in the terms of the part writer.
import { MergeTreeError } from '@mt/bytes';
import type { Block, Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { DEFAULT_PART_SETTINGS, type PartBlock, type PartSettings, type PartWriterOptions } from '@mt/part';
import { evaluateOn } from '../scan/table-columns.js';
import { primaryKeyOf, type Settings, type TableSchema } from '../schema.js';

const BOOLEAN_WORDS: Readonly<Record<string, boolean>> = { true: true, false: false };

/** The settings that shape a part's files. Each is named after ClickHouse's, and has the type of its default. */
function partSettingsOf(settings: Settings = {}): Partial<PartSettings> {
  const entries = Object.entries(DEFAULT_PART_SETTINGS).flatMap(([property, standard]) => {
    const name = property.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    const value = settings[name];
    if (value === undefined || value === '') return [];
    if (typeof standard === 'string') return [[property, String(value)]];
    const number = Number(BOOLEAN_WORDS[String(value)] ?? value);
    if (Number.isNaN(number))
      throw new MergeTreeError('BAD_ARGUMENTS', `The setting ${name} must be a number, found ${value}`);
    // A table says 0 to leave its block sizes to the default.
    if (number === 0 && name.endsWith('_compress_block_size')) return [];
    return [[property, typeof standard === 'boolean' ? number !== 0 : number]];
  });
  return Object.fromEntries(entries);
}

export function writerOptionsOf(schema: TableSchema, partition: readonly Value[]): PartWriterOptions {
  const { columns, partitionKey, skipIndexes = [] } = schema;
  return {
    columns: columns.map(({ name, type, codec, settings }) => {
      const { minCompressBlockSize, maxCompressBlockSize } = partSettingsOf(settings);
      return { name, type, codec, minCompressBlockSize, maxCompressBlockSize };
    }),
    primaryKey: primaryKeyOf(schema),
    skipIndexes: skipIndexes.map((skip) => ({ ...skip, fields: skip.expression.fields })),
    partition: partitionKey?.fields.length
      ? { types: partitionKey.fields.map(({ type }) => type), values: partition, columns: partitionKey.inputs }
      : undefined,
    settings: partSettingsOf(schema.settings),
    codecs: schema.codecs,
  };
}

/** Adds the primary key and the skip indexes' expressions to sorted rows, whose first columns are the table's. */
export function partBlockOf(schema: TableSchema, block: Block, arena: Arena): PartBlock {
  const { columns, sortingKey, skipIndexes = [] } = schema;
  return {
    rowCount: block.rowCount,
    columns: block.columns.slice(0, columns.length),
    primaryKey: sortingKey && evaluateOn(block, sortingKey, arena).slice(0, sortingKey.primaryKeyLength),
    skipIndexes: skipIndexes.map(({ expression }) => evaluateOn(block, expression, arena)),
  };
}
