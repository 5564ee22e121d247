// Builds an entry in place. It is the same for the same vectors, as a table that remembers its inserts needs.
import { asBytes, claimArray } from '@mt/bytes';
import { freeBuffers } from '@mt/bytes/internal';
import { Arena, withArena } from '@mt/kernels';
import { kernels, VectorForm } from '@mt/kernels/internal';
import type { EntrySink, IndexOutput } from '../rows/row-index.js';
import type { VectorDefinition } from './definition.js';
import { type GraphShape, levelsOffsetOf, VECTORS_OFFSET, writeHeaders } from './entry.js';
import { quantizeColumn } from './quantize.js';
import { codeBytesOf, linkLimitsOf, nodeBytes } from './sizes.js';
import { storedSpace, type VectorSpace, Walk } from './walk.js';

/** Of normally distributed numbers, codes lose most bits of 2% at 384 dimensions, and of 5% at 4,096. */
const MAX_COARSE_SHARE = 1 / 4;
const NUMBERS_PER_STEP = 2 ** 18;
const WRITE_BYTES = 2 ** 20;

/** One node in `maxLinks` of each level reaches the next, by a hash of its slot. */
function drawLevel(slot: number, maxLinks: number): number {
  let hash = Math.imul(slot + 1, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return Math.floor(-Math.log((((hash ^ (hash >>> 16)) >>> 0) + 1) / 2 ** 32) / Math.log(maxLinks));
}

/** Gives each node its row and its level, and gives their addresses. */
function placeNodes(region: Uint8Array, levels: Uint16Array, shape: GraphShape, arena: Arena): Uint32Array {
  const view = new DataView(region.buffer, region.byteOffset, region.length);
  const nodes = arena.array(Uint32Array, levels.length);
  region.fill(0).set(asBytes(levels));
  for (let slot = 0, offset = levels.byteLength; slot < levels.length; slot++) {
    nodes[slot] = region.byteOffset + offset;
    view.setUint32(offset, slot, true);
    view.setUint16(offset + 8, levels[slot], true);
    offset += nodeBytes(shape, levels[slot]);
  }
  return nodes;
}

/** The vectors as 16-bit integers, which WebAssembly multiplies three times as fast, unless too much would be lost. */
async function quickestSpace(
  definition: VectorDefinition,
  stored: VectorSpace,
  count: number,
  arena: Arena,
  output: IndexOutput,
): Promise<VectorSpace> {
  const { dimensions } = definition;
  const { form, distance, vectors, vectorBytes } = stored;
  const codeBytes = codeBytesOf(definition);
  if (codeBytes === 0) return stored;
  const codes = arena.array(Uint8Array, count * codeBytes);
  const stepRows = Math.ceil(NUMBERS_PER_STEP / dimensions);
  let coarseCount = 0;
  for (let row = 0; row < count; row += stepRows) {
    const rowCount = Math.min(stepRows, count - row);
    const source = vectors + row * vectorBytes;
    const target = codes.subarray(row * codeBytes, (row + rowCount) * codeBytes).fill(0).byteOffset;
    coarseCount += kernels.encodeVectors(form, distance, source, vectorBytes, rowCount, dimensions, target, codeBytes);
    await output.drain();
  }
  if (coarseCount > count * dimensions * MAX_COARSE_SHARE) return stored;
  return { form: VectorForm.code, distance, vectors: codes.byteOffset, vectorBytes: codeBytes };
}

/** `pieces` hold the vectors, and are freed on the way. */
async function buildGraph(
  definition: VectorDefinition,
  pieces: readonly Uint8Array[],
  nodeCount: number,
  arena: Arena,
  output: IndexOutput,
): Promise<Uint8Array> {
  const shape = { ...linkLimitsOf(definition), nodeCount, topLevel: 0, entrySlot: 0 };
  const levels = new Uint16Array(nodeCount).map((_, slot) => drawLevel(slot, shape.maxLinks));
  const levelsOffset = levelsOffsetOf(definition, nodeCount);
  const graphBytes = levels.reduce((total, level) => total + nodeBytes(shape, level), levels.byteLength);
  const entry = arena.array(Uint8Array, levelsOffset + graphBytes);
  let offset = VECTORS_OFFSET;
  for (const piece of pieces) {
    entry.set(piece, offset);
    offset += piece.length;
    freeBuffers([piece.buffer]);
    await output.drain();
  }
  const nodes = placeNodes(entry.subarray(levelsOffset), levels, shape, arena);
  const space = await quickestSpace(definition, storedSpace(definition, entry), nodeCount, arena, output);
  const width = Math.min(definition.buildWidth, nodeCount);
  const walk = new Walk(space, shape, nodes, width, arena);
  for (let slot = 0; slot < nodeCount; slot++) {
    kernels.linkVector(walk.address, slot, width);
    await output.drain();
  }
  writeHeaders(entry, definition, { ...shape, topLevel: walk.get('topLevel'), entrySlot: walk.get('entrySlot') });
  return entry;
}

export async function createBuilder(definition: VectorDefinition, output: IndexOutput): Promise<EntrySink> {
  const arena = new Arena();
  const pieces: Uint8Array[] = [];
  let rowCount = 0;
  return {
    add([column]) {
      withArena((scratch) => {
        const vectors = quantizeColumn(definition, column, scratch);
        claimArray(vectors.length);
        pieces.push(vectors.slice());
      });
      rowCount += column.length;
    },
    async finish() {
      const entry = await buildGraph(definition, pieces, rowCount, arena, output);
      for (let offset = 0; offset < entry.length; offset += WRITE_BYTES) {
        output.streams[0].write(entry.subarray(offset, offset + WRITE_BYTES));
        await output.drain();
      }
    },
    release: () => arena.release(),
  };
}
