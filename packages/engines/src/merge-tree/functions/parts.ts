// mergeTreeParts('path or glob') reads parts that belong to no open table: detached, frozen or out of a backup.

import { MergeTreeError, type Portable, type ReadableFolder } from '@mt/bytes';
import type { Field } from '@mt/columns';
import {
  checkArgumentCount,
  type FileAccess,
  type LocalFiles,
  localFilesOf,
  type PluginLibrary,
  ROW_EXISTS,
  type TableFunctionCall,
  textArgument,
} from '@mt/database';
import { covers, openPart, type Part, parsePartName, readGranules } from '@mt/part';
import { portableLibrary, type Relation, type TableSource } from '@mt/query';
import { taskRecipe } from '../../task-recipe.js';
import { findParts } from './find-parts.js';
import { partsInBackup } from './parts-in-backup.js';
import { lastName, openPartsReader, type PartSplit, PLACE_COLUMNS, partsReader } from './parts-reader.js';

const SPLIT_GRANULES = 64;

/** A part that another beside it was merged from would give its rows twice. */
function withoutCovered(paths: readonly string[]): string[] {
  const named = paths.map((path) => ({
    path,
    folder: path.slice(0, -lastName(path).length),
    name: parsePartName(lastName(path)),
  }));
  return named
    .filter(
      ({ path, folder, name }) =>
        !named.some(
          (other) => other.path !== path && other.folder === folder && name && other.name && covers(other.name, name),
        ),
    )
    .map(({ path }) => path);
}

async function partPaths(pattern: string, files: LocalFiles, access: FileAccess): Promise<string[]> {
  const paths = new Set<string>();
  for (const folder of files.folders(pattern.replace(/(.)\/+$/, '$1'), access))
    for (const inner of await findParts(files.folder(folder))) paths.add(inner ? `${folder}/${inner}` : folder);
  if (paths.size === 0) throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no part at ${pattern}`);
  // Each file may be a link to somewhere else.
  for (const path of access === 'anywhere' ? [] : paths)
    for (const { name } of await files.folder(path).list()) files.resolve(`${path}/${name}`, access);
  return withoutCovered([...paths]);
}

function columnsOf(parts: readonly { path: string; part: Part }[]): Field[] {
  const columns = new Map<string, Field>();
  for (const { path, part } of parts) {
    for (const field of part.fields) {
      const other = columns.get(field.name) ?? field;
      if (other.type.name !== field.type.name)
        throw new MergeTreeError(
          'TYPE_MISMATCH',
          `The column ${field.name} is ${field.type.name} in ${path}, and ${other.type.name} in another part`,
        );
      if (field.name !== ROW_EXISTS) columns.set(field.name, field);
    }
  }
  return [...columns.values()];
}

async function partsRelation(
  paths: readonly string[],
  folderOf: (path: string) => ReadableFolder,
  plugins: PluginLibrary,
): Promise<Relation> {
  const parts: { path: string; part: Part }[] = [];
  const splits: PartSplit[] = [];
  for (const path of paths) {
    const part = await openPart(folderOf(path), plugins);
    const { count } = await readGranules(folderOf(path), part, plugins);
    parts.push({ path, part });
    for (let begin = 0; begin < count; begin += SPLIT_GRANULES)
      splits.push({ path, part, range: { begin, end: Math.min(begin + SPLIT_GRANULES, count) } });
  }
  const folders = paths.map((path) => [path, folderOf(path).portable]);
  const stored = columnsOf(parts);
  const library = plugins.hasLocalCodecs ? undefined : portableLibrary(plugins, stored);
  const places = PLACE_COLUMNS.filter(({ name }) => !stored.some((field) => field.name === name));
  return {
    columns: [...stored, ...places.map((field) => ({ ...field, isHidden: true }))],
    async scan({ final }) {
      if (final) throw new MergeTreeError('ILLEGAL_FINAL', 'FINAL needs the table of the parts');
      const rowCount = parts.reduce((total, { part }) => total + part.rowCount, 0);
      return {
        splits,
        rowCount,
        openReader: () => partsReader(folderOf, plugins),
        portableReader:
          library && folders.every(([, recipe]) => recipe)
            ? taskRecipe('openPartsReader', openPartsReader, {
                folders: new Map(folders as [string, Portable<ReadableFolder>][]),
                library,
              })
            : undefined,
        release() {},
      };
    },
  };
}

export async function mergeTreeParts(tableCall: TableFunctionCall): Promise<TableSource> {
  checkArgumentCount(tableCall.call, 1, 1);
  const pattern = await textArgument(tableCall, 0);
  const { context } = tableCall;
  const files = localFilesOf(context, pattern);
  const { paths, folderOf } = (await partsInBackup(pattern, files, context)) ?? {
    paths: await partPaths(pattern, files, context.fileAccess),
    folderOf: (path: string) => files.folder(path),
  };
  return { kind: 'relation', relation: await partsRelation(paths, folderOf, context.services.library) };
}
