// The owning thread's end of a served folder.
import { type Folder, MergeTreeError, type Portable, type ReadableFile, type WritableFile } from '@mt/bytes';
import { oncePerThread, sendError } from '@mt/bytes/internal';
import { interruptible } from '../interruptible.js';
import { taskRecipe } from '../task-recipe.js';
import { type FileTree, treeFolder } from '../tree-folder.js';
import { connectFolder } from './client.js';
import { type OpenedFile, openChannel, type Reply, type Request, type ServedAddress } from './protocol.js';

const OPTIONAL_CALLS = ['append', 'hardLink', 'symlink', 'readSymlink'] as const;

interface ThreadState {
  /** Roots, and functions that tell of a cancel. Being served keeps none of them alive. */
  readonly known: Map<number, WeakRef<object>>;
  readonly files: Map<number, ReadableFile & WritableFile>;
  channel: BroadcastChannel | undefined;
  lastId: number;
}

const thread: ThreadState = oncePerThread('@mt/storage server 1', () => ({
  known: new Map(),
  files: new Map(),
  channel: undefined,
  lastId: 0,
}));
const { known, files } = thread;
const forgetting = new FinalizationRegistry<number>((id) => known.delete(id));

function register(thing: object): number {
  known.set(++thread.lastId, new WeakRef(thing));
  forgetting.register(thing, thread.lastId);
  return thread.lastId;
}

function folderFor(rootId: number, watchId: number | undefined): Folder {
  const root = known.get(rootId)?.deref() as Folder | undefined;
  if (!root) throw new MergeTreeError('ABORTED', 'The disk has been closed');
  const checkCancelled = known.get(watchId ?? 0)?.deref() as (() => void) | undefined;
  return checkCancelled ? interruptible(root, checkCancelled) : root;
}

async function callFile(handle: number, file: ReadableFile & WritableFile, { call, args }: Request): Promise<unknown> {
  if (call === 'read') {
    const [offsetBytes, sizeBytes] = args as number[];
    const bytes = new Uint8Array(sizeBytes);
    await file.read(bytes, offsetBytes);
    return bytes;
  }
  const result = await Reflect.apply(file[call as 'write' | 'finish' | 'abandon' | 'close'], file, args);
  if (call !== 'write') files.delete(handle);
  return result;
}

async function perform(request: Request): Promise<unknown> {
  const { target, watchId, call, args } = request;
  const file = files.get(target);
  if (file) return callFile(target, file, request);
  const folder = folderFor(target, watchId);
  const result = await Reflect.apply(folder[call as 'open'], folder, args);
  if (!['open', 'create', 'append'].includes(call)) return result;
  files.set(++thread.lastId, result as ReadableFile & WritableFile);
  const { location, sizeBytes, identity } = result as ReadableFile;
  return { handle: thread.lastId, location, sizeBytes, identity } satisfies OpenedFile;
}

async function answer(request: Request): Promise<void> {
  const { id, replyTo } = request;
  const reply: Reply = await perform(request).then(
    (value) => ({ id, value }),
    (error) => ({ id, error: sendError(error) }),
  );
  const channel = openChannel(replyTo);
  channel.postMessage(reply);
  channel.close();
}

/** On the folder's own thread it is the folder itself. */
export function reviveServedFolder(address: ServedAddress): Folder {
  const isOwn = address.server === thread.channel?.name;
  return (isOwn ? folderFor(address.rootId, address.watchId) : connectFolder(address)).at(address.path);
}

/** The root of a tree that stays on this thread, and that other threads reach by asking it. */
export function servedFolder(tree: FileTree): Folder {
  const optionalCalls = OPTIONAL_CALLS.filter((call) => tree[call]);
  const root = treeFolder(tree, (path) => {
    thread.channel ??= openChannel(`@mt/storage ${crypto.randomUUID()}`, answer);
    const address = { server: thread.channel.name, rootId, location: tree.location, optionalCalls, path };
    return taskRecipe('reviveServedFolder', reviveServedFolder, address);
  });
  const rootId = register(root);
  return root;
}

/** The recipe of a served folder whose requests are given up once `checkCancelled` throws. Any other stays as it is. */
export function watchedRecipe(recipe: Portable<Folder>, checkCancelled: () => void): Portable<Folder> {
  const address = recipe.options as ServedAddress;
  if (recipe.exportName !== 'reviveServedFolder' || address.server !== thread.channel?.name) return recipe;
  return { ...recipe, options: { ...address, watchId: register(checkCancelled) } };
}
