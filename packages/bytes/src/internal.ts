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
export {
  askForFewerRows,
  type Budget,
  claimHeap,
  forgetFailure,
  inMebibytes,
  outsideBudget,
  returnHeap,
  setRoomCheck,
  sleep,
  throwIfFailed,
  withBudget,
} from './budget.js';
export { oncePerThread, recognizeCopies } from './copies.js';
export { claimGivenAway, freeBuffers, nextTurn } from './executor.js';
export { type FlippedBit, findFlippedBit, type Persistence } from './flipped-bit.js';
export { lazyModule } from './lazy-module.js';
export { POLL_INTERVAL_MS, startPolling, unlessFailing } from './polling.js';
export { linkRecipe, type TaskRecipeWriter, type TaskTable, taskRecipeWriter } from './portable.js';
export { receiveError, type SentError, sendError } from './sent-error.js';
