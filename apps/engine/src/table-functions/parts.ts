// mergeTreeParts('path or glob') reads parts that belong to no open table: detached, frozen or out of a backup.

import { basename, dirname, join } from 'node:path';
import { MergeTreeError } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import type { Field } from '@mt/columns';
import { covers, openPart, type Part, parsePartName, readGranules } from '@mt/part';
import type { Relation } from '@mt/query';
import { expandGlobs } from '../files/local-globs.js';
import { type FileAccess, resolvePath } from '../files/paths.js';
import { findParts } from '../parts/find-parts.js';
import { openPartsReader, type PartSplit, PLACE_COLUMNS } from '../parts/parts-reader.js';
import { ROW_EXISTS } from '../tables/columns.js';
import { taskRecipe } from '../task-recipe.js';
import { checkArgumentCount, type TableFunction, textArgument } from './table-function.js';

const SPLIT_GRANULES = 64;

/** A part that another beside it was merged from would give its rows twice. */
function withoutCovered(paths: readonly string[]): string[] {
  const named = paths.map((path) => ({ path, folder: dirname(path), name: parsePartName(basename(path)) }));
  return named
    .filter(
      ({ path, folder, name }) =>
        !named.some(
          (other) => other.path !== path && other.folder === folder && name && other.name && covers(other.name, name),
        ),
    )
    .map(({ path }) => path);
}

async function partPaths(pattern: string, access: FileAccess): Promise<string[]> {
  const paths = new Set<string>();
  for (const match of expandGlobs(pattern.replace(/(.)\/+$/, '$1'), access, 'folder')) {
    const folder = resolvePath(match, access);
    for (const inner of await findParts(localFolder(folder))) paths.add(join(folder, inner));
  }
  if (paths.size === 0) throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no part at ${pattern}`);
  // Each file may be a link to somewhere else.
  for (const path of access === 'anywhere' ? [] : paths)
    for (const { name } of await localFolder(path).list()) resolvePath(join(path, name), access);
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

async function partsRelation(paths: readonly string[]): Promise<Relation> {
  const parts: { path: string; part: Part }[] = [];
  const splits: PartSplit[] = [];
  for (const path of paths) {
    const part = await openPart(localFolder(path));
    const { count } = await readGranules(localFolder(path), part);
    parts.push({ path, part });
    for (let begin = 0; begin < count; begin += SPLIT_GRANULES)
      splits.push({ path, part, range: { begin, end: Math.min(begin + SPLIT_GRANULES, count) } });
  }
  const stored = columnsOf(parts);
  const places = PLACE_COLUMNS.filter(({ name }) => !stored.some((field) => field.name === name));
  return {
    columns: [...stored, ...places.map((field) => ({ ...field, isHidden: true }))],
    async scan({ final }) {
      if (final) throw new MergeTreeError('ILLEGAL_FINAL', 'FINAL needs the table of the parts');
      const rowCount = parts.reduce((total, { part }) => total + part.rowCount, 0);
      return {
        splits,
        rowCount,
        openReader: openPartsReader,
        portableReader: taskRecipe('openPartsReader', openPartsReader, undefined),
        release() {},
      };
    },
  };
}

export const mergeTreeParts: TableFunction = async (tableCall) => {
  checkArgumentCount(tableCall.call, 1, 1);
  const paths = await partPaths(await textArgument(tableCall, 0), tableCall.context.run.session.files);
  return { kind: 'relation', relation: await partsRelation(paths) };
};
