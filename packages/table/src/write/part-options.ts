// A table's schema, in the terms of the part writer.
import { MergeTreeError } from '@mt/bytes';
import type { Block, Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { DEFAULT_PART_SETTINGS, type Part, type PartBlock, type PartSettings, type PartWriterOptions } from '@mt/part';
import { columnNamed } from '../blocks.js';
import { evaluateOn } from '../scan/table-columns.js';
import { numberSetting, primaryKeyOf, type Settings, type TableColumn, type TableSchema } from '../schema.js';

const BOOLEAN_WORDS: Readonly<Record<string, boolean>> = { true: true, false: false };

/** The settings that shape a part's files. Each is named after ClickHouse's, and has the type of its default. */
export function partSettingsOf(settings: Settings = {}): Partial<PartSettings> {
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
    primaryKey: primaryKeyOf(schema).map(({ name, type }, index) => ({
      name,
      type,
      descending: schema.sortingKey?.descending?.[index],
    })),
    skipIndexes: skipIndexes.map((skip) => ({ ...skip, fields: skip.expression.fields })),
    partition: partitionKey?.fields.length
      ? { types: partitionKey.fields.map(({ type }) => type), values: partition, columns: partitionKey.inputs }
      : undefined,
    settings: partSettingsOf(schema.settings),
    codecs: schema.codecs,
    aggregates: schema.aggregates,
  };
}

/** Adds the primary key and the skip indexes' expressions to sorted rows, which have the schema's columns and perhaps others. */
export function partBlockOf(schema: TableSchema, block: Block, arena: Arena): PartBlock {
  const { columns, sortingKey, skipIndexes = [] } = schema;
  return {
    rowCount: block.rowCount,
    columns: columns.map(({ name }) => columnNamed(block, name)),
    primaryKey: sortingKey && evaluateOn(block, sortingKey, arena).slice(0, sortingKey.primaryKeyLength),
    skipIndexes: skipIndexes.map(({ expression }) => evaluateOn(block, expression, arena)),
  };
}

/** The size of parts' files once decompressed: all, or those whose names end in `suffix`. */
export function decodedBytes(parts: readonly Part[], suffix = ''): number {
  return parts
    .flatMap(({ checksums }) => [...checksums].filter(([name]) => name.endsWith(suffix)))
    .reduce((total, [, file]) => total + (file.decoded ?? file).sizeBytes, 0);
}

/** The schema of some columns of a part, without its keys or anything derived from its rows. */
export function bareSchema(
  { settings, timeZone, codecs, aggregates }: TableSchema,
  columns: readonly TableColumn[],
): TableSchema {
  return { columns, settings, timeZone, codecs, aggregates };
}

export function withSettings(schema: TableSchema, settings: Settings): TableSchema {
  return { ...schema, settings: { ...schema.settings, ...settings } };
}

/** The schema by which a part that is this many merges deep is written. */
export function atLevel(schema: TableSchema, level: number): TableSchema {
  return level < numberSetting(schema, 'min_level_for_wide_part')
    ? withSettings(schema, { min_rows_for_wide_part: Infinity })
    : schema;
}
