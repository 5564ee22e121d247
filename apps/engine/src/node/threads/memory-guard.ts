// Makes a thread's work fail where the kernel, or V8, would otherwise end the process.
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { MergeTreeError } from '@mt/bytes';
import { inMebibytes, setRoomCheck } from '@mt/bytes/internal';
import { processMemoryBytes } from '../machine.js';

// The rest is for what other threads take between their own checks.
const MAX_RESIDENT_SHARE = 0.92;
// V8 gives up some way below its limit, once collections free too little.
const MAX_OBJECT_SHARE = 0.7;
/** Part of the limit that V8 states, though nothing stays there. */
const YOUNG_GENERATION_BYTES = 48 * 2 ** 20;
/** Node and its threads, before any statement runs. */
const BASE_BYTES = 2 ** 27;
const MIN_GARBAGE_BYTES = 24 * 2 ** 20;
/** Work runs at least this many times as long as the collections that are forced on it. */
const WORK_PER_COLLECTION = 4;

/** What all the threads go by. */
export interface MemoryBounds {
  readonly processBytes: number;
  /** In shared memory: the sum of what the running statements may hold. */
  readonly allowedBytes: Float64Array;
}

let bounds: MemoryBounds | undefined;
let collector: (() => void) | undefined;
let nextCollectionMs = 0;
let leastOutsideBytes = Infinity;

/** For the caller's thread, which hands them to the workers. */
export function memoryBounds(): MemoryBounds {
  bounds ??= { processBytes: processMemoryBytes(), allowedBytes: new Float64Array(new SharedArrayBuffer(8)) };
  return bounds;
}

/** Hears that a statement starts. Gives the function to call when it has ended. */
export function allowMemory(limitBytes: number): () => void {
  const { allowedBytes, processBytes } = memoryBounds();
  // Whole numbers of this size add up exactly.
  const sizeBytes = Math.ceil(Math.min(limitBytes, processBytes));
  allowedBytes[0] += sizeBytes;
  return () => {
    allowedBytes[0] -= sizeBytes;
  };
}

/** Node has no other way to ask for a collection. The flag counts only for contexts that are made while it is set. */
function findCollector(): (() => void) | undefined {
  if (globalThis.gc) return globalThis.gc;
  setFlagsFromString('--expose-gc');
  try {
    // Another thread may have cleared the flag meanwhile.
    return runInNewContext('globalThis.gc');
  } finally {
    setFlagsFromString('--no-expose-gc');
  }
}

/** Says whether it did. It does not if it has only just done so. */
function collectGarbage(): boolean {
  const startMs = performance.now();
  if (startMs < nextCollectionMs) return false;
  collector ??= findCollector();
  collector?.();
  nextCollectionMs = performance.now() + (performance.now() - startMs) * WORK_PER_COLLECTION;
  leastOutsideBytes = Infinity;
  return true;
}

/** V8 lets a hundred MiB or more of dead arrays wait on each thread, which a low limit has no room for. */
function hasMuchGarbage(): boolean {
  const outsideBytes = getHeapStatistics().external_memory;
  leastOutsideBytes = Math.min(leastOutsideBytes, outsideBytes);
  return outsideBytes - leastOutsideBytes > MIN_GARBAGE_BYTES;
}

function outOfRoom(what: string, sizeBytes: number, limitBytes: number): MergeTreeError {
  const message = `${what} would take ${inMebibytes(sizeBytes)}, with all that is running, and has room for ${inMebibytes(limitBytes)}`;
  return new MergeTreeError('MEMORY_LIMIT_EXCEEDED', message);
}

function lackOfObjectRoom(objectBytes: number): MergeTreeError | undefined {
  if (objectBytes === 0) return undefined;
  const { used_heap_size: usedBytes, heap_size_limit: limitBytes } = getHeapStatistics();
  const maxBytes = Math.max(limitBytes - YOUNG_GENERATION_BYTES, limitBytes / 2) * MAX_OBJECT_SHARE;
  if (usedBytes + objectBytes <= maxBytes) return undefined;
  return outOfRoom("This thread's JavaScript heap", usedBytes + objectBytes, maxBytes);
}

/** Whether the process is near its own limit, or holds more than its statements may. */
export function isCrowded({ processBytes, allowedBytes }: MemoryBounds, residentBytes: number): boolean {
  return (
    residentBytes > Math.min((allowedBytes[0] || Infinity) + BASE_BYTES, processBytes * MAX_RESIDENT_SHARE - BASE_BYTES)
  );
}

export function guardMemory(given: MemoryBounds): void {
  const maxBytes = given.processBytes * MAX_RESIDENT_SHARE;
  function lackOfRoom(sizeBytes: number, objectBytes: number): MergeTreeError | undefined {
    const residentBytes = process.memoryUsage.rss() + sizeBytes;
    if (residentBytes > maxBytes) return outOfRoom('The process', residentBytes, maxBytes);
    if (isCrowded(given, residentBytes) && hasMuchGarbage()) collectGarbage();
    return lackOfObjectRoom(objectBytes);
  }
  setRoomCheck((sizeBytes, objectBytes) => {
    const lack = lackOfRoom(sizeBytes, objectBytes);
    const failure = lack && collectGarbage() ? lackOfRoom(sizeBytes, objectBytes) : lack;
    if (failure) throw failure;
  });
}
