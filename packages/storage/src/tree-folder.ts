import { type Folder, MergeTreeError, type Portable } from '@mt/bytes';

/** A folder's calls, on paths that all start at one root. `treeFolder` makes a `Folder` of it. */
export type FileTree = Pick<
  Folder,
  | 'location'
  | 'status'
  | 'open'
  | 'create'
  | 'append'
  | 'makeFolder'
  | 'rename'
  | 'remove'
  | 'hardLink'
  | 'symlink'
  | 'readSymlink'
> & {
  list(path: string): ReturnType<Folder['list']>;
  sync(path: string): Promise<void>;
};

function joinPath(base: string, path: string): string {
  const names = path.split('/').filter(Boolean);
  if (names.includes('..')) throw new MergeTreeError('BAD_ARGUMENTS', `The path ${path} leads out of its folder`);
  return [base, ...names.filter((name) => name !== '.')].filter(Boolean).join('/');
}

type RecipeWriter = (path: string) => Portable<Folder>;

/** The root of a tree. Without `recipeAt` it has no portable form, so work on it stays on the caller's thread. */
export function treeFolder(tree: FileTree, recipeAt?: RecipeWriter): Folder {
  return folderAt(tree, '', recipeAt);
}

function folderAt(tree: FileTree, base: string, recipeAt?: RecipeWriter): Folder {
  const full = (path = ''): string => joinPath(base, path);
  const { append, hardLink, symlink, readSymlink } = tree;
  return {
    location: base === '' ? tree.location : `${tree.location}/${base}`,
    get portable() {
      return recipeAt?.(base);
    },
    at: (path) => folderAt(tree, full(path), recipeAt),
    list: async (path) => tree.list(full(path)),
    status: async (path) => tree.status(full(path)),
    open: async (path) => tree.open(full(path)),
    create: async (path) => tree.create(full(path)),
    makeFolder: async (path) => tree.makeFolder(full(path)),
    rename: async (from, to) => tree.rename(full(from), full(to)),
    remove: async (path) => tree.remove(full(path)),
    sync: async (path) => tree.sync(full(path)),
    append: append && (async (path, keptBytes) => append.call(tree, full(path), keptBytes)),
    hardLink: hardLink && (async (from, to) => hardLink.call(tree, full(from), full(to))),
    symlink: symlink && (async (target, path) => symlink.call(tree, target, full(path))),
    readSymlink: readSymlink && (async (path) => readSymlink.call(tree, full(path))),
  };
}

/** A tree that passes every call on to a folder. Spread it, and replace the calls that are to differ. */
export function forwardingTree(folder: Folder): FileTree {
  return {
    location: folder.location,
    list: (path) => folder.list(path),
    status: (path) => folder.status(path),
    open: (path) => folder.open(path),
    create: (path) => folder.create(path),
    makeFolder: (path) => folder.makeFolder(path),
    rename: (from, to) => folder.rename(from, to),
    remove: (path) => folder.remove(path),
    sync: (path) => folder.sync(path),
    append: folder.append?.bind(folder),
    hardLink: folder.hardLink?.bind(folder),
    symlink: folder.symlink?.bind(folder),
    readSymlink: folder.readSymlink?.bind(folder),
  };
}
