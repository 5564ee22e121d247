// The record by which the kernels know a graph.
import type { Arena } from '@mt/kernels';
import { VECTOR_GRAPH_FIELDS, VectorDistance, VectorForm } from '@mt/kernels/internal';
import type { DistanceName, VectorDefinition } from './definition.js';
import { type GraphShape, VECTORS_OFFSET } from './entry.js';
import { vectorBytesOf } from './sizes.js';

const DISTANCE_CODES: Readonly<Record<DistanceName, number>> = {
  L2Distance: VectorDistance.l2,
  cosineDistance: VectorDistance.cosine,
  dotProduct: VectorDistance.dot,
};

/** Where vectors lie in the heap, and how they are measured. */
export interface VectorSpace {
  readonly vectors: number;
  readonly vectorBytes: number;
  readonly form: number;
  readonly distance: number;
  /** The square of each one's length, if those are known. */
  readonly squares?: number;
}

export function storedSpace(definition: VectorDefinition, entry: Uint8Array): VectorSpace {
  return {
    vectors: entry.byteOffset + VECTORS_OFFSET,
    vectorBytes: vectorBytesOf(definition),
    form: VectorForm[definition.quantization],
    distance: DISTANCE_CODES[definition.distance],
  };
}

export class Walk {
  readonly address: number;
  readonly #record: Uint32Array;

  /** `nodes` has the address of each node. The walk keeps up to `width` of the best. */
  constructor(space: VectorSpace, shape: GraphShape, nodes: Uint32Array, width: number, arena: Arena) {
    const listLength = shape.maxBaseLinks + 1;
    const values: Record<(typeof VECTOR_GRAPH_FIELDS)[number], number> = {
      ...space,
      squares: space.squares ?? 0,
      ...shape,
      nodes: nodes.byteOffset,
      visits: arena.zeros(Uint8Array, shape.nodeCount).byteOffset,
      stamp: 0,
      frontier: arena.allocate(8 * shape.nodeCount),
      best: arena.allocate(8 * width),
      bestCount: 0,
      slots: arena.allocate(4 * listLength),
      distances: arena.allocate(4 * listLength),
      rivals: arena.allocate(8 * listLength),
    };
    this.#record = arena.copy(Uint32Array.from(VECTOR_GRAPH_FIELDS, (field) => values[field]));
    this.address = this.#record.byteOffset;
  }

  get(field: 'topLevel' | 'entrySlot' | 'bestCount'): number {
    return this.#record[VECTOR_GRAPH_FIELDS.indexOf(field)];
  }

  forgetBest(): void {
    this.#record[VECTOR_GRAPH_FIELDS.indexOf('bestCount')] = 0;
  }
}
