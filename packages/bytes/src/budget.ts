// Synchronous work cannot be stopped from outside, and a JavaScript heap that runs out ends the process. So work tells
// what it is about to hold and to do, and whoever runs it may stop it there, by an exception.
import { oncePerThread } from './copies.js';
import { MergeTreeError } from './errors.js';

/** Oversees one stretch of synchronous work. Any method may throw, to stop it. */
export interface Budget {
  /** Hears what the work will hold, whenever that has grown by a MiB. */
  admit(sizeBytes: number): void;
  /** Hears, several times a millisecond, how many steps were taken since it last heard, or are about to be. */
  poll(stepCount: number): void;
  /** Waits in the work's place. */
  sleep?(milliseconds: number): void;
}

/** Throws unless the process has room for more resident bytes, of which some are JavaScript objects. */
export type RoomCheck = (sizeBytes: number, objectBytes: number) => void;

const ADMISSION_BYTES = 2 ** 20;
const ROOM_CHECK_BYTES = 2 ** 22;
/** A step is a nanosecond or more: one turn of a simple loop. */
const POLL_STEPS = 2 ** 15;
const EXHAUSTION =
  /^Invalid (string|array|typed array) length|maximum size exceeded|allocation failed|string longer than/;

class Stretch {
  readonly budget: Budget;
  heldBytes = 0;
  admittedBytes = 0;
  unpolledSteps = 0;
  /** It is raised again at the end, as the work may have taken it for a bad value, and gone on with a default. */
  failure: unknown;

  constructor(budget: Budget) {
    this.budget = budget;
  }
}

interface ThreadState {
  current: Stretch | undefined;
  checkRoom: RoomCheck | undefined;
  uncheckedBytes: number;
}

const thread: ThreadState = oncePerThread('@mt/bytes budget 1', () => ({
  current: undefined,
  checkRoom: undefined,
  uncheckedBytes: 0,
}));

/** Only the platform knows what the process has left. Each thread is told how to ask. */
export function setRoomCheck(check: RoomCheck): void {
  thread.checkRoom = check;
}

/** Runs synchronous work under a budget. Inside other such work, the outer budget holds. */
export function withBudget<Result>(budget: Budget, work: () => Result): Result {
  if (thread.current) return work();
  const stretch = new Stretch(budget);
  thread.current = stretch;
  try {
    const result = work();
    if (stretch.failure) throw stretch.failure;
    return result;
  } catch (error) {
    throw stretch.failure ?? asMemoryError(error);
  } finally {
    thread.current = undefined;
  }
}

/** For making something that outlasts the work at hand, and so must not be left half made. */
export function outsideBudget<Result>(work: () => Result): Result {
  const outer = thread.current;
  thread.current = undefined;
  try {
    return work();
  } finally {
    thread.current = outer;
  }
}

/** For work that has caught a failure, and starts again in a way that gives the same result with less. */
export function forgetFailure(): void {
  if (thread.current) thread.current.failure = undefined;
}

/** For work that is about to keep a result beyond its own end. */
export function throwIfFailed(): void {
  if (thread.current?.failure) throw thread.current.failure;
}

/** JavaScript's own limits on the size of a string, an array or a Map. */
function asMemoryError(error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof MergeTreeError || !EXHAUSTION.test(error.message)) return error;
  return new MergeTreeError('MEMORY_LIMIT_EXCEEDED', `A value is too large: ${error.message}`, { cause: error });
}

function noting(check: () => void): void {
  try {
    check();
  } catch (error) {
    if (thread.current) thread.current.failure = error;
    throw error;
  }
}

function admit(stretch: Stretch, sizeBytes: number): void {
  noting(() => stretch.budget.admit(sizeBytes));
  stretch.admittedBytes = sizeBytes;
}

function requireRoom(sizeBytes: number, objectBytes: number): void {
  thread.uncheckedBytes = 0;
  noting(() => thread.checkRoom?.(sizeBytes, objectBytes));
}

/** The work is about to take this much of the kernels' heap, of which `newBytes` were never resident before. */
export function claimHeap(sizeBytes: number, newBytes: number): void {
  if (thread.current && thread.current.heldBytes + sizeBytes > thread.current.admittedBytes + ADMISSION_BYTES)
    admit(thread.current, thread.current.heldBytes + sizeBytes);
  thread.uncheckedBytes += newBytes;
  if (thread.uncheckedBytes > ROOM_CHECK_BYTES) requireRoom(newBytes, 0);
  if (thread.current) thread.current.heldBytes += sizeBytes;
}

export function returnHeap(sizeBytes: number): void {
  if (thread.current) thread.current.heldBytes -= sizeBytes;
}

/** The work is about to make JavaScript values of about this size, and will soon drop them. */
export function borrowMemory(sizeBytes: number): void {
  if (thread.current && thread.current.heldBytes + sizeBytes > thread.current.admittedBytes + ADMISSION_BYTES)
    admit(thread.current, thread.current.heldBytes + sizeBytes);
  thread.uncheckedBytes += sizeBytes;
  if (thread.uncheckedBytes > ROOM_CHECK_BYTES) requireRoom(sizeBytes, sizeBytes);
}

/** The same, for values that it keeps until it ends. */
export function claimMemory(sizeBytes: number): void {
  borrowMemory(sizeBytes);
  if (thread.current) thread.current.heldBytes += sizeBytes;
}

/** The work is about to make an array of this size in ordinary memory. */
export function claimArray(sizeBytes: number): void {
  claimHeap(0, sizeBytes);
}

/** The work is about to refuse its block as too large. Whoever can give it fewer rows instead throws here. */
export function askForFewerRows(sizeBytes: number): void {
  try {
    if (thread.current) admit(thread.current, sizeBytes);
  } catch (error) {
    if (!(error instanceof MergeTreeError)) throw error;
    forgetFailure();
  }
}

/** The work is about to take some steps. Call it in any loop that is not linear in the size of a block. */
export function spend(stepCount: number): void {
  if (!thread.current) return;
  thread.current.unpolledSteps += stepCount;
  if (thread.current.unpolledSteps > POLL_STEPS) poll(thread.current);
}

function poll(stretch: Stretch): void {
  const stepCount = stretch.unpolledSteps;
  stretch.unpolledSteps = 0;
  noting(() => stretch.budget.poll(stepCount));
}

export function sleep(milliseconds: number): void {
  const budget = thread.current?.budget;
  if (budget?.sleep) noting(() => budget.sleep?.(milliseconds));
  else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

export function inMebibytes(sizeBytes: number): string {
  return `${(sizeBytes / 2 ** 20).toFixed(1)} MiB`;
}

/** `holder` begins the sentence, as "The query" does. */
export function memoryLimitError(holder: string, sizeBytes: number, limitBytes: number): MergeTreeError {
  const message = `${holder} would hold ${inMebibytes(sizeBytes)}, and max_memory_usage allows ${inMebibytes(limitBytes)}`;
  return new MergeTreeError('MEMORY_LIMIT_EXCEEDED', message);
}
