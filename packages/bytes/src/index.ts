export { compareBytes, concatBytes } from './arrays.js';
export { ByteReader } from './byte-reader.js';
export { ByteWriter } from './byte-writer.js';
export { bytesFile, fileEndsEarly } from './bytes-file.js';
export { throwIfCancelled, unlessCancelled, untilCancelled } from './cancellation.js';
export { copyFile } from './copy-file.js';
export type { ErrorName } from './error-codes.js';
export { CorruptDataError, type Damage, MergeTreeError, notSupported } from './errors.js';
export { type Actor, type ActorHandle, type Executor, inlineExecutor } from './executor.js';
export {
  type FileStatus,
  type Folder,
  type FolderEntry,
  type PinnedFolder,
  type ReadableFile,
  type ReadableFolder,
  readWholeFile,
  type WritableFile,
  writeWholeFile,
} from './files.js';
export { Mutex, SharedLock } from './locks.js';
export { type Portable, portable, revive } from './portable.js';
export { decodeLatin1, decodeUtf8, encodeLatin1, encodeUtf8, escapeFileName, unescapeFileName } from './text.js';
export { withProperties } from './with-properties.js';
