// Finds a part's table from where the part lies. Under some folder that has `metadata/`, a table's parts are in
// `store/<abc>/<uuid>/` or `data/<database>/<table>/`, perhaps in `detached/`, and perhaps under `shadow/<name>/`.
import { readFile, realpath } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { MergeTreeError } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import { parseStored, readZone, storedDefinitions } from '@mt/database';
import { type CreateTable, splitStatements } from '@mt/sql';

function tableIn(text: string, file: string): CreateTable | undefined {
  const statements = splitStatements(text).map((each) => parseStored(each, file));
  return statements.find((statement) => statement.kind === 'createTable');
}

export async function readDefinition(file: string): Promise<CreateTable> {
  const text = await readFile(file, 'utf8').catch((cause) => {
    throw new MergeTreeError('FILE_DOESNT_EXIST', `Cannot read ${file}: ${cause.message}`, { cause });
  });
  const table = tableIn(text, file);
  if (!table) throw new MergeTreeError('BAD_ARGUMENTS', `${file} holds no CREATE TABLE`);
  return table;
}

async function definitionUnder(rootPath: string, tableFolder: string): Promise<CreateTable | undefined> {
  const root = localFolder(rootPath);
  if (!(await root.status('metadata'))) return undefined;
  const lastName = basename(tableFolder);
  for await (const { file, text, pathByName } of storedDefinitions(root)) {
    // A backup keeps a table's parts under its name, whatever its database's engine.
    if (tableFolder.endsWith(`/${pathByName}`)) return tableIn(text, join(rootPath, file));
    const table = text.includes(`'${lastName}'`) ? tableIn(text, join(rootPath, file)) : undefined;
    if (table?.uuid === lastName) return table;
  }
  return undefined;
}

/** The folder of the table to which a part belongs, or belonged. */
export async function tableFolderOf(partPath: string): Promise<string> {
  const parent = dirname(await realpath(partPath));
  return ['detached', 'moving'].includes(basename(parent)) ? dirname(parent) : parent;
}

export async function findDefinition(tableFolder: string): Promise<CreateTable | undefined> {
  for (let folder = tableFolder; folder !== dirname(folder); folder = dirname(folder)) {
    const definition = await definitionUnder(dirname(folder), tableFolder);
    if (definition) return definition;
  }
  return undefined;
}

/** The zone that the table's data directory has recorded, if any. */
export async function findTimeZone(tableFolder: string): Promise<string | undefined> {
  for (let folder = tableFolder; folder !== dirname(folder); folder = dirname(folder)) {
    const zone = await readZone(localFolder(dirname(folder)));
    if (zone) return zone.timeZone;
  }
  return undefined;
}
