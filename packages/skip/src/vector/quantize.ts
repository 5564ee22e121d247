// From arrays of floats to the form in which an index holds them.
import { type ErrorName, MergeTreeError } from '@mt/bytes';
import { type ArrayColumn, type Column, type FixedColumn, flatten, makeCast, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, VectorFault, VectorForm } from '@mt/kernels/internal';
import type { VectorDefinition } from './definition.js';
import { vectorBytesOf } from './sizes.js';

/** Whom an error blames: the rows of an insert, or the vector that a query looks for. */
interface Subject {
  readonly noun: string;
  readonly error: ErrorName;
}

const STORED: Subject = { noun: 'A vector in a vector_similarity index', error: 'INCORRECT_DATA' };
const SOUGHT: Subject = { noun: 'The vector to search for', error: 'INCORRECT_QUERY' };

function requireLength({ dimensions }: VectorDefinition, length: number, { noun, error }: Subject): void {
  if (length !== dimensions)
    throw new MergeTreeError(error, `${noun} must have the index's ${dimensions} numbers, but has ${length}`);
}

function quantize(
  definition: VectorDefinition,
  numbers: Float32Array | Float64Array,
  count: number,
  { noun, error }: Subject,
  arena: Arena,
): Uint8Array {
  const vectorBytes = vectorBytesOf(definition);
  const vectors = arena.array(Uint8Array, count * vectorBytes);
  const fault = kernels.quantizeVectors[numbers.BYTES_PER_ELEMENT === 4 ? 'f32' : 'f64'](
    VectorForm[definition.quantization],
    arena.address(numbers),
    count,
    definition.dimensions,
    vectors.byteOffset,
    vectorBytes,
  );
  if (fault === VectorFault.notFinite) throw new MergeTreeError(error, `${noun} cannot hold NaN or an infinity`);
  if (fault === VectorFault.zero) throw new MergeTreeError(error, `${noun} cannot be all zeros under i8 quantization`);
  return vectors;
}

/** The rows' vectors, end to end. */
export function quantizeColumn(definition: VectorDefinition, column: Column, arena: Arena): Uint8Array {
  const { offsets, items, length } = flatten(column, arena) as ArrayColumn;
  for (let row = 0; row < length; row++) requireLength(definition, offsets[row + 1] - offsets[row], STORED);
  const { numberType } = definition;
  const floats =
    numberType.name === 'BFloat16' ? makeCast(numberType, types.Float32, { timeZone: 'UTC' })(items, arena) : items;
  const { data } = flatten(floats, arena) as FixedColumn<Float32Array | Float64Array>;
  return quantize(definition, data.subarray(offsets[0]), length, STORED, arena);
}

export function quantizeTarget(definition: VectorDefinition, target: ArrayLike<number>, arena: Arena): Uint8Array {
  requireLength(definition, target.length, SOUGHT);
  return quantize(definition, Float64Array.from(target), 1, SOUGHT, arena);
}
