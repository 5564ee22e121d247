import { yieldIfDue } from '@mt/bytes';
import { withBudget } from '@mt/bytes/internal';
import { sequence } from '@mt/columns';
import { Arena } from '@mt/kernels';
import type { Environment } from '../environment.js';
import { UNCOUNTED_BYTES } from '../expression/plain-budget.js';
import { Overrun, type Supervisor } from '../expression/slices.js';
import { blockBytesFor } from './cost.js';
import type { Frame } from './frame.js';
import { Account, checkStopped, type Meter } from './meter.js';

const CALLER_SLICE_MS = 30;
// A worker only has other queries to let in, and each slice that is given up is work lost.
const WORKER_SLICE_MS = 300;
const WORKING_BLOCKS = 2;

/** What a lane on the caller's thread has, and one on a worker lacks. */
export interface Caller {
  /** No timer runs while the lane works, so the lane itself must ask. */
  checkCancelled(): void;
  readonly delegate?: Supervisor['delegate'];
}

/** Takes one step of the work on each slice of a frame. `load` must change nothing, since it may be given up. */
export type Slicer = <Loaded>(
  frame: Frame,
  load: (slice: Frame) => Promise<Loaded>,
  use: (slice: Frame, loaded: Loaded) => boolean | Promise<boolean>,
) => Promise<boolean>;

/** Keeps one lane within its query's memory and time. */
export class LaneSupervisor implements Supervisor {
  readonly blockBytes: number;
  readonly sliceBytes: number;
  readonly sliceMs: number;
  readonly delegate: Supervisor['delegate'];
  readonly #meter: Meter;
  readonly #account: Account;
  readonly #heldBytes: () => number;
  readonly #caller: Caller | undefined;
  #keptBytes = 0;
  /** Whether the columns being made are for a slicer, which can do with fewer rows. */
  #canSplit = false;

  /** `heldBytes` tells what the lane keeps from one frame to the next. */
  constructor(meter: Meter, heldBytes: () => number, caller?: Caller) {
    this.blockBytes = blockBytesFor(meter.limitBytes);
    this.sliceBytes = this.blockBytes * WORKING_BLOCKS;
    this.sliceMs = caller ? CALLER_SLICE_MS : WORKER_SLICE_MS;
    this.delegate = caller?.delegate;
    this.#meter = meter;
    this.#account = new Account(meter);
    this.#heldBytes = heldBytes;
    this.#caller = caller;
  }

  /** Tells how much the lane holds, stops if the query has, and lets the thread's other work run. */
  checkIn(): Promise<void> | undefined {
    this.#caller?.checkCancelled();
    this.#keptBytes = this.#heldBytes();
    this.#account.hold(this.#keptBytes);
    return yieldIfDue();
  }

  /** Gives back what a unit held, as the lane may now lie idle until the query ends. It never fails. */
  recount(): void {
    this.#keptBytes = this.#heldBytes();
    this.#account.holdAtMost(this.#keptBytes);
  }

  admit(sizeBytes: number): void {
    this.#account.hold(this.#keptBytes + Math.max(sizeBytes - UNCOUNTED_BYTES, 0));
  }

  admitResults(sizeBytes: number): void {
    this.offerFewer(sizeBytes);
    this.admit(sizeBytes * 2);
  }

  /** Gives up the load under way if its rows would take more than a block, and there can be fewer. */
  offerFewer(sizeBytes: number): void {
    if (this.#canSplit && sizeBytes > this.blockBytes) throw new Overrun('memory', sizeBytes / this.blockBytes);
  }

  poll(): void {
    this.#caller?.checkCancelled();
    checkStopped(this.#meter);
  }

  /** For work that changes the lane's state, and so is done whole or fails the query. */
  run<Result>(work: () => Result): Result {
    return withBudget(this, work);
  }

  /** For work that repeats rows, as a join does, and so may make far more than it was given. */
  repeating<Result>(work: () => Result): Result {
    return withBudget({ admit: (sizeBytes) => this.admitResults(sizeBytes), poll: () => this.poll() }, work);
  }

  /** Each place in a pipeline has its own, which learns how many rows fit a block there. */
  slicer(): Slicer {
    let sliceRows = Infinity;
    return async (frame, load, use) => {
      for (let start = 0; start < frame.rowCount; ) {
        const rowCount = Math.min(sliceRows, frame.rowCount - start);
        const arena = new Arena();
        try {
          const slice = rowCount === frame.rowCount ? frame : frame.select(sequence(rowCount, arena, start), arena);
          const loaded = await this.#tryLoading(slice, load);
          if (loaded instanceof Overrun) {
            sliceRows = loaded.fewerThan(rowCount);
            continue;
          }
          if (rowCount === sliceRows && arena.sizeBytes * 2 < this.blockBytes) sliceRows *= 2;
          if (!(await use(slice, loaded))) return false;
          start += rowCount;
        } finally {
          arena.release();
        }
        if (start < frame.rowCount) await this.checkIn();
      }
      return true;
    };
  }

  close(): void {
    this.#account.release();
  }

  async #tryLoading<Loaded>(slice: Frame, load: (slice: Frame) => Promise<Loaded>): Promise<Loaded | Overrun> {
    this.#canSplit = slice.rowCount > 1;
    try {
      return await load(slice);
    } catch (error) {
      if (error instanceof Overrun) return error;
      throw error;
    } finally {
      this.#canSplit = false;
    }
  }
}

export interface LaneEnvironment extends Environment {
  readonly supervisor: LaneSupervisor;
}
