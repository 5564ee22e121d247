// One folder over several disks. A name `@cold` anywhere in a path says that the path, without that name, is on the disk
// `cold`. No name that ClickHouse makes has an `@`, as it escapes them all.

import {
  appendToFile,
  copyFile,
  escapeFileName,
  type Folder,
  MergeTreeError,
  type Portable,
  revive,
  unescapeFileName,
} from '@mt/bytes';
import { watchedRecipe } from './served/server.js';
import { taskRecipe } from './task-recipe.js';

const DISK_NAME = /(?:^|\/)@([^/]+)/;

/** What to put in front of a name to place it on a disk. */
export function diskPrefix(diskName: string): string {
  return `@${escapeFileName(diskName)}/`;
}

export function diskOfPath(path: string): string | undefined {
  const escaped = DISK_NAME.exec(path)?.[1];
  return escaped && unescapeFileName(escaped);
}

interface SpreadRecipe {
  readonly base: Portable<Folder>;
  readonly others: readonly (readonly [name: string, folder: Portable<Folder>])[];
}

export async function reviveSpreadFolder({ base, others }: SpreadRecipe): Promise<Folder> {
  const revived = await Promise.all(others.map(async ([name, folder]) => [name, await revive(folder)] as const));
  return spreadFolder(await revive(base), new Map(revived));
}

/** `watchedRecipe`, for a folder that may be spread. It is the same object if no disk's requests could be given up. */
export function interruptibleRecipe(recipe: Portable<Folder>, checkCancelled: () => void): Portable<Folder> {
  if (recipe.exportName !== 'reviveSpreadFolder') return watchedRecipe(recipe, checkCancelled);
  const given = recipe.options as SpreadRecipe;
  const base = interruptibleRecipe(given.base, checkCancelled);
  const others = given.others.map(([name, folder]) => [name, interruptibleRecipe(folder, checkCancelled)] as const);
  const isSame = base === given.base && others.every(([, folder], place) => folder === given.others[place][1]);
  return isSame ? recipe : { ...recipe, options: { base, others } };
}

function recipeOf(base: Folder, others: ReadonlyMap<string, Folder>): Portable<Folder> | undefined {
  const recipes = [...others].flatMap(([name, folder]) => (folder.portable ? [[name, folder.portable] as const] : []));
  if (!base.portable || recipes.length < others.size) return undefined;
  return taskRecipe('reviveSpreadFolder', reviveSpreadFolder, { base: base.portable, others: recipes });
}

/** A file goes to another disk as a copy, which takes its place in one step. A crash may leave the source too. */
async function moveFile(source: Folder, from: string, target: Folder, to: string): Promise<void> {
  const draft = `${to}.moving`;
  await target.remove(draft);
  await copyFile(source, from, target, draft, { sync: true });
  await target.rename(draft, to);
  await target.sync(to.slice(0, Math.max(0, to.lastIndexOf('/'))));
  await source.remove(from);
}

/** `others` may gain disks later. `at` gives a folder of one disk, and listing shows only that of the path. */
export function spreadFolder(base: Folder, others: ReadonlyMap<string, Folder>): Folder {
  function place(path = ''): [folder: Folder, path: string] {
    const name = diskOfPath(path);
    const folder = name === undefined ? base : others.get(name);
    if (!folder) throw new MergeTreeError('UNKNOWN_DISK', `${base.location}/${path} is on the unknown disk ${name}`);
    return [folder, name === undefined ? path : path.replace(DISK_NAME, '').replace(/^\//, '')];
  }
  const on =
    <Result>(call: (folder: Folder, path: string) => Result) =>
    (path?: string): Result =>
      call(...place(path));
  return {
    location: base.location,
    get portable() {
      return recipeOf(base, others);
    },
    at: on((folder, path) => folder.at(path)),
    list: on((folder, path) => folder.list(path)),
    status: on((folder, path) => folder.status(path)),
    open: on((folder, path) => folder.open(path)),
    create: on((folder, path) => folder.create(path)),
    append: (path, keptBytes) => appendToFile(...place(path), keptBytes),
    makeFolder: on((folder, path) => folder.makeFolder(path)),
    remove: on((folder, path) => folder.remove(path)),
    sync: on((folder, path) => folder.sync(path)),
    async rename(from, to) {
      const [source, oldPath] = place(from);
      const [target, newPath] = place(to);
      return source === target ? source.rename(oldPath, newPath) : moveFile(source, oldPath, target, newPath);
    },
    async hardLink(from, to) {
      const [source, oldPath] = place(from);
      const [target, newPath] = place(to);
      return source === target && source.hardLink
        ? source.hardLink(oldPath, newPath)
        : copyFile(source, oldPath, target, newPath, { sync: true });
    },
    symlink: base.symlink?.bind(base),
    readSymlink: base.readSymlink?.bind(base),
  };
}
