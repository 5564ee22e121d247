// Hive's partitions: a folder such as `year=2023` gives the files under it a column that they do not hold themselves.

import { decodeLatin1, encodeUtf8, MergeTreeError, unescapeFileName, withContext } from '@mt/bytes';
import {
  type Column,
  type Field,
  lowCardinalityType,
  nullableType,
  parseFailure,
  repeatValue,
  textParser,
  types,
} from '@mt/columns';
import { typeOfTexts } from '@mt/formats/internal';
import type { TableContext } from '../interfaces/context.js';
import type { DataFile } from '../interfaces/files.js';

/** Each value has a character for each byte, or is `null`. */
export type Partition = ReadonlyMap<string, string | null>;

const FOLDER = /(?<=^|\/)([^/=]+)=([^/]*)(?=\/)/g;
const NULL_FOLDER = '__HIVE_DEFAULT_PARTITION__';

/** It goes by the path as the user wrote it, so the folders above the working directory add nothing. */
export function partitionOf({ name }: DataFile, { settings }: TableContext): Partition {
  const partition = new Map<string, string | null>();
  for (const [, written, text] of settings.use_hive_partitioning ? name.matchAll(FOLDER) : []) {
    // Hive, Spark and Arrow write what a path cannot hold as %XX.
    const key = unescapeFileName(written);
    const value = text === NULL_FOLDER ? null : decodeLatin1(encodeUtf8(unescapeFileName(text)));
    if (partition.has(key) && partition.get(key) !== value)
      throw new MergeTreeError(
        'INCORRECT_DATA',
        `${name}: Its folders give ${key} two values. To ignore them, set use_hive_partitioning = 0`,
      );
    partition.set(key, value);
  }
  return partition;
}

/** In the order of their names, as in ClickHouse. Every folder counts for the types. */
export function partitionFields(partitions: readonly Partition[]): Field[] {
  const names = [...new Set(partitions.flatMap((partition) => [...partition.keys()]))].sort();
  return names.map((name) => {
    const values = new Set(partitions.map((partition) => partition.get(name) ?? null));
    const plain = typeOfTexts([...values].filter((value) => value !== null));
    const type = values.has(null) ? nullableType(plain) : plain;
    return { name, type: plain.name === types.String.name ? lowCardinalityType(type) : type };
  });
}

export function partitionColumn(
  { name, type }: Field,
  text: string | null,
  rowCount: number,
  file: DataFile,
  timeZone: string,
): Column {
  if (text === null) return repeatValue(type, rowCount);
  const value = textParser(type, { timeZone, exact: true, cutsDigits: true })(text);
  if (value === undefined) throw withContext(parseFailure(type, text), `${file.name}, the folder for column ${name}`);
  return repeatValue(type, rowCount, value);
}
