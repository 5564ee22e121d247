import { stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { decodeUtf8, encodeLatin1, MergeTreeError } from '@mt/bytes';
import { type DataType, type Field, quotedFormatter, type Value } from '@mt/columns';
import { compileSchema } from '@mt/engines/merge-tree';
import { type CheckOptions, type Loss, parsePartName } from '@mt/part';
import type { TableSchema } from '@mt/table';
import { checkOptionsOf } from '@mt/table/internal';
import type { Application } from '../application.js';
import type { Flags } from '../flags.js';
import { safeForTerminal } from '../terminal/print.js';
import { UsageError } from '../usage-error.js';
import { findDefinition, findTimeZone, readDefinition, tableFolderOf } from './find-definition.js';

export const COMMON_FLAGS = { schema: {}, json: { isSwitch: true } } as const;

export async function pathArgument({ words, settings }: Pick<Flags<string>, 'words' | 'settings'>): Promise<string> {
  const [stray] = Object.keys(settings);
  if (stray !== undefined) throw new UsageError(`Unknown option --${stray}`);
  if (words.length !== 1) throw new UsageError('Give one path');
  const status = await stat(words[0]).catch(() => undefined);
  if (!status?.isDirectory()) throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no folder ${words[0]}`);
  return resolve(words[0]);
}

/** Gives the schema of a part's table, if it can be found. Each table's is worked out once. */
export function schemaFinder(
  schemaFile: string | undefined,
  { host, plugins }: Application,
): (partPath: string) => Promise<TableSchema | undefined> {
  const found = new Map<string, Promise<TableSchema | undefined>>();
  async function compile(tableFolder: string): Promise<TableSchema | undefined> {
    const definition = await (schemaFile === undefined ? findDefinition(tableFolder) : readDefinition(schemaFile));
    const timeZone = await findTimeZone(tableFolder);
    return definition && compileSchema(definition, { host, plugins, timeZone });
  }
  return async (partPath) => {
    const folder = await tableFolderOf(partPath);
    found.set(folder, found.get(folder) ?? compile(folder));
    return found.get(folder);
  };
}

export function keysOf(schema: TableSchema | undefined, partPath: string, fields: readonly Field[]): CheckOptions {
  const name = parsePartName(basename(partPath), schema?.hasDatedPartNames ? 0 : 1);
  return schema ? checkOptionsOf(schema, fields, { name }) : {};
}

export function keyText(values: readonly Value[], fields: readonly Field[], timeZone: string): string {
  return `(${values.map((value, index) => valueText(value, fields[index].type, timeZone)).join(', ')})`;
}

export function valueText(value: Value, type: DataType, timeZone: string): string {
  return decodeUtf8(encodeLatin1(quotedFormatter(type, timeZone)(value)));
}

export interface LossReport {
  readonly firstRow: number;
  readonly lastRow: number;
  readonly columns: readonly string[];
  readonly firstKey?: string;
  readonly lastKey?: string;
  readonly cause: string;
}

export function reportLoss(
  { firstRow, rowCount, columns, firstKey, lastKey, cause }: Loss,
  schema: TableSchema | undefined,
): LossReport {
  const [first, last] = [firstKey, lastKey].map(
    (key) => key && schema?.sortingKey && keyText(key, schema.sortingKey.fields, schema.timeZone ?? 'UTC'),
  );
  return { firstRow, lastRow: firstRow + rowCount - 1, columns, firstKey: first, lastKey: last, cause: cause.message };
}

export function lossText({ firstRow, lastRow, columns, firstKey, lastKey }: LossReport): string {
  const keys =
    firstKey === undefined ? '' : `, with keys from ${firstKey} ${lastKey === undefined ? 'on' : `to ${lastKey}`}`;
  return `rows ${firstRow} to ${lastRow} of ${columns.join(', ')}${keys}`;
}

export function printLines(lines: readonly string[]): void {
  process.stdout.write(safeForTerminal(lines.map((line) => `${line}\n`).join('')));
}

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, undefined, 2)}\n`);
}
