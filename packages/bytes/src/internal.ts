// For the other @mt packages. No promise to users covers these.

export {
  base64ToBytes,
  base64ToByteText,
  byteTextToBase64,
  byteTextToString,
  decodeLongLatin1,
  isUtf8,
  stringToByteText,
} from '#platform';
export { appendToFile } from './append-to-file.js';
export { asBytes, maxOf, minOf, pushAll, requireBytes } from './arrays.js';
export { firstIndexWhere } from './binary-search.js';
export {
  askForFewerRows,
  type Budget,
  borrowMemory,
  claimArray,
  claimHeap,
  claimMemory,
  forgetFailure,
  inMebibytes,
  memoryLimitError,
  outsideBudget,
  returnHeap,
  setRoomCheck,
  sleep,
  spend,
  throwIfFailed,
  withBudget,
} from './budget.js';
export { oncePerThread, recognizeCopies } from './copies.js';
export { assert, withContext } from './errors.js';
export { allEnded, claimGivenAway, giveAway, localActor, mapInBatches, yieldIfDue } from './executor.js';
export { readAndClose } from './files.js';
export { type FlippedBit, findFlippedBit, type Persistence } from './flipped-bit.js';
export { POLL_INTERVAL_MS, pause, startPolling, unlessFailing } from './polling.js';
export { linkRecipe, type TaskRecipeWriter, type TaskTable, taskRecipeWriter } from './portable.js';
export { RecentlyUsed } from './recently-used.js';
export { replaceMatches } from './replace-matches.js';
export { spellingHint } from './spelling.js';
export { decodeKeepingBytes, encodeKeepingBytes, fromHex, toHex } from './text.js';
