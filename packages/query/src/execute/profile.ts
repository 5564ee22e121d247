// Counts each node's rows and time for EXPLAIN ANALYZE. Whenever a node's rows pass to the node above it, or that one
// comes back for a column, the time moves from one's account to the other's.

import type { Block } from '@mt/columns';
import { inputsOfNode, type PhysicalPlan } from '../physical/physical-plan.js';
import { Frame, type Operator } from './frame.js';

/** In memory that the threads share. */
export interface Counters {
  readonly rows: BigInt64Array;
  readonly microseconds: BigInt64Array;
}

/** Stands where a node's rows leave it. */
export interface ProbeStep {
  readonly kind: 'probe';
  readonly counters: Counters;
  readonly node: number;
  readonly parent: number;
}

function addTime({ microseconds }: Counters, node: number, milliseconds: number): void {
  Atomics.add(microseconds, node, BigInt(Math.round(milliseconds * 1000)));
}

/** Charges the work to one node, and takes it from the node that was being charged meanwhile. */
async function charged<Result>(
  counters: Counters,
  node: number,
  other: number,
  work: () => Promise<Result>,
): Promise<Result> {
  const startMs = performance.now();
  try {
    return await work();
  } finally {
    const elapsedMs = performance.now() - startMs;
    addTime(counters, node, elapsedMs);
    addTime(counters, other, -elapsedMs);
  }
}

/** An account for the time that is no node's. */
const NOBODY = 0;

export function probeOperator({ counters, node, parent }: ProbeStep): Operator {
  return {
    around: (work) => charged(counters, node, NOBODY, work),
    push(frame, next) {
      Atomics.add(counters.rows, node, BigInt(frame.rowCount));
      const timed = new Frame(frame.rowCount, frame.arena, (...read) =>
        charged(counters, node, parent, () => frame.columnsAt(...read)),
      );
      return charged(counters, parent, node, () => next(timed));
    },
  };
}

export class Profile {
  readonly #counters: Counters;
  readonly #places = new Map<PhysicalPlan, { readonly node: number; readonly parent: number }>();
  /** The nodes that are charged for making blocks on this thread. */
  readonly #making = new Set<number>();
  /** On how many lanes each node's rows were. */
  readonly laneCounts = new Map<PhysicalPlan, number>();
  readonly notes = new Map<PhysicalPlan, string>();

  constructor(root: PhysicalPlan) {
    const visit = (plan: PhysicalPlan, parent: number): void => {
      const node = this.#places.size + 1;
      this.#places.set(plan, { node, parent });
      for (const input of inputsOfNode(plan)) visit(input, node);
    };
    visit(root, NOBODY);
    const counter = (): BigInt64Array => new BigInt64Array(new SharedArrayBuffer(8 * (this.#places.size + 1)));
    this.#counters = { rows: counter(), microseconds: counter() };
  }

  probeFor(plan: PhysicalPlan): ProbeStep {
    return { kind: 'probe', counters: this.#counters, ...this.#placeOf(plan) };
  }

  /** For blocks that a node makes on this thread. */
  making(plan: PhysicalPlan, blocks: AsyncIterable<Block>): AsyncIterable<Block> {
    return this.#timed(blocks, this.#placeOf(plan).node, NOBODY);
  }

  /** For the blocks that the node above this one waits for, while it makes its own. */
  awaited(plan: PhysicalPlan, blocks: AsyncIterable<Block>): AsyncGenerator<Block> {
    return this.#timed(blocks, NOBODY, this.#placeOf(plan).parent);
  }

  /** The time is the sum over all threads. */
  of(plan: PhysicalPlan): { rowCount: number; elapsedMs: number } {
    const { node } = this.#placeOf(plan);
    const { rows, microseconds } = this.#counters;
    return { rowCount: Number(rows[node]), elapsedMs: Math.max(Number(microseconds[node]) / 1000, 0) };
  }

  #placeOf(plan: PhysicalPlan): { readonly node: number; readonly parent: number } {
    return this.#places.get(plan) ?? { node: NOBODY, parent: NOBODY };
  }

  async *#timed(blocks: AsyncIterable<Block>, node: number, other: number): AsyncGenerator<Block> {
    const rest = blocks[Symbol.asyncIterator]();
    const next = (): Promise<IteratorResult<Block>> => {
      const isMaking = node !== NOBODY || this.#making.has(other);
      if (node !== NOBODY) this.#making.add(node);
      return isMaking ? charged(this.#counters, node, other, () => rest.next()) : rest.next();
    };
    try {
      for (let step = await next(); !step.done; step = await next()) yield step.value;
    } finally {
      await rest.return?.();
    }
  }
}
