export { appendToFile } from './append-to-file.js';
export { asBytes, compareBytes, concatBytes, maxOf, minOf, pushAll, requireBytes } from './arrays.js';
export { firstIndexWhere } from './binary-search.js';
export { borrowMemory, claimArray, claimMemory, memoryLimitError, spend } from './budget.js';
export { ByteReader } from './byte-reader.js';
export { ByteWriter } from './byte-writer.js';
export { bytesFile, fileEndsEarly } from './bytes-file.js';
export { throwIfCancelled, unlessCancelled, untilCancelled } from './cancellation.js';
export { copyFile } from './copy-file.js';
export type { ErrorName } from './error-codes.js';
export { assert, CorruptDataError, type Damage, MergeTreeError, notSupported, withContext } from './errors.js';
export {
  type Actor,
  type ActorHandle,
  allEnded,
  type Executor,
  giveAway,
  inlineExecutor,
  localActor,
  mapInBatches,
  yieldIfDue,
} from './executor.js';
export {
  type FileStatus,
  type Folder,
  type FolderEntry,
  type PinnedFolder,
  type ReadableFile,
  type ReadableFolder,
  readAndClose,
  readWholeFile,
  type WritableFile,
  writeWholeFile,
} from './files.js';
export { Mutex, SharedLock } from './locks.js';
export { pause } from './polling.js';
export { type Portable, portable, revive } from './portable.js';
export { RecentlyUsed } from './recently-used.js';
export { replaceMatches } from './replace-matches.js';
export { spellingHint } from './spelling.js';
export {
  decodeKeepingBytes,
  decodeLatin1,
  decodeUtf8,
  encodeKeepingBytes,
  encodeLatin1,
  encodeUtf8,
  escapeFileName,
  fromHex,
  toHex,
  unescapeFileName,
} from './text.js';
export { withProperties } from './with-properties.js';
