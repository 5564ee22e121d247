// Stand-ins for the embeddings of texts. Like those, they gather by topic, and vary in far fewer ways than they have numbers.
import { closeSync, openSync, writeSync } from 'node:fs';

export const DIMENSIONS = 384;
export const NEIGHBOUR_COUNT = 10;
const LATENT_DIMENSIONS = 32;
const TOPIC_COUNT = 100;
const NOISE = 1;
/** In RowBinary: a UInt32, the array's length as a varint of two bytes, and the numbers. */
const ROW_BYTES = 4 + 2 + 4 * DIMENSIONS;

/** Gives the same vectors in every run. Each is overwritten by the next. */
export function embeddingSource(): () => Float32Array {
  let state = 1;
  function uniform(): number {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return state / 2 ** 31;
  }
  const axes = Float32Array.from({ length: DIMENSIONS * LATENT_DIMENSIONS }, uniform);
  const topics = Float32Array.from({ length: TOPIC_COUNT * LATENT_DIMENSIONS }, uniform);
  const latent = new Float32Array(LATENT_DIMENSIONS);
  const vector = new Float32Array(DIMENSIONS);
  return () => {
    const topic = Math.floor(((uniform() + 1) / 2) * TOPIC_COUNT) * LATENT_DIMENSIONS;
    for (let axis = 0; axis < LATENT_DIMENSIONS; axis++) latent[axis] = topics[topic + axis] + uniform();
    for (let at = 0; at < DIMENSIONS; at++) {
      let sum = NOISE * uniform();
      for (let axis = 0; axis < LATENT_DIMENSIONS; axis++) sum += axes[at * LATENT_DIMENSIONS + axis] * latent[axis];
      vector[at] = sum;
    }
    return vector;
  };
}

function dot(left: Float32Array, right: Float32Array): number {
  let sum = 0;
  for (let at = 0; at < DIMENSIONS; at++) sum += left[at] * right[at];
  return sum;
}

/** Writes the rows as RowBinary, and gives the IDs of the true nearest to each of the references. */
export function writeEmbeddings(
  path: string,
  rowCount: number,
  next: () => Float32Array,
  references: Float32Array[],
): number[][] {
  const cosines = references.map(() => new Float64Array(rowCount));
  const row = Buffer.alloc(ROW_BYTES);
  row.set([(DIMENSIONS % 128) | 128, DIMENSIONS >> 7], 4);
  const file = openSync(path, 'w');
  for (let id = 0; id < rowCount; id++) {
    const vector = next();
    const length = Math.sqrt(dot(vector, vector));
    for (const [place, reference] of references.entries()) cosines[place][id] = dot(vector, reference) / length;
    row.writeUInt32LE(id);
    row.set(new Uint8Array(vector.buffer), 6);
    writeSync(file, row);
  }
  closeSync(file);
  return cosines.map((all) => [...all.toSorted().subarray(-NEIGHBOUR_COUNT)].map((cosine) => all.indexOf(cosine)));
}
