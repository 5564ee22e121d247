// `vector_similarity('hnsw', distance, dimensions[, quantization, maxLinks, buildWidth])`, checked as ClickHouse checks it.
import { MergeTreeError } from '@mt/bytes';
import type { DataType } from '@mt/columns';

const DISTANCES = ['L2Distance', 'cosineDistance', 'dotProduct'] as const;
const QUANTIZATIONS = ['f64', 'f32', 'f16', 'bf16', 'i8', 'b1'] as const;

export type DistanceName = (typeof DISTANCES)[number];
export type Quantization = (typeof QUANTIZATIONS)[number];

export interface VectorDefinition {
  /** Of the numbers in the indexed arrays. */
  readonly numberType: DataType;
  /** The SQL function by which it finds rows: those with the greatest `dotProduct`, or the least of the others. */
  readonly distance: DistanceName;
  readonly dimensions: number;
  /** The form in which it holds each number. */
  readonly quantization: Quantization;
  /** HNSW's M: the most neighbours that a vector has on a level, and half of the most on the lowest. */
  readonly maxLinks: number;
  /** HNSW's ef_construction: how many candidates those are chosen from. */
  readonly buildWidth: number;
}

type Argument = number | bigint | string;

const ARGUMENTS = [
  ['method', 'a string'],
  ['distance function', 'a string'],
  ['dimensions', 'a whole number'],
  ['quantization', 'a string'],
  ['hnsw_max_connections_per_layer', 'a whole number'],
  ['hnsw_candidate_list_size_for_construction', 'a whole number'],
] as const;

const DEFAULT_LINKS = 32;
const DEFAULT_BUILD_WIDTH = 128;
/** A 0 stands for USearch's own default, which is not ClickHouse's. */
const LINKS_FOR_ZERO = 16;

function checkShape(args: readonly Argument[]): void {
  if (args.length !== 3 && args.length !== ARGUMENTS.length)
    throw new MergeTreeError('INCORRECT_QUERY', `A vector_similarity index takes 3 or 6 arguments, not ${args.length}`);
  for (const [place, value] of args.entries()) {
    const [name, kind] = ARGUMENTS[place];
    const isWhole = typeof value !== 'string' && Number.isInteger(Number(value)) && value >= 0;
    if (kind === 'a string' ? typeof value !== 'string' : !isWhole)
      throw new MergeTreeError(
        'INCORRECT_QUERY',
        `The ${name} of a vector_similarity index must be ${kind}, not ${value}`,
      );
  }
}

function refusal(reason: string): MergeTreeError {
  return new MergeTreeError('INCORRECT_DATA', `A vector_similarity index ${reason}`);
}

function oneOf<Name extends string>(what: string, names: readonly Name[], given: Argument): Name {
  const found = names.find((name) => name === given);
  if (!found) throw refusal(`has no ${what} ${given}. There are: ${names.join(', ')}`);
  return found;
}

function numberTypeOf(types: readonly DataType[]): DataType {
  if (types.length !== 1)
    throw new MergeTreeError(
      'INCORRECT_NUMBER_OF_COLUMNS',
      `A vector_similarity index takes 1 column, not ${types.length}`,
    );
  const [type] = types;
  if (type.kind !== 'Array' || !['Float32', 'Float64', 'BFloat16'].includes(type.item.name))
    throw new MergeTreeError(
      'ILLEGAL_COLUMN',
      `A vector_similarity index needs an Array of Float32, Float64 or BFloat16, not ${type.name}`,
    );
  return type.item;
}

export function parseDefinition(args: readonly Argument[], types: readonly DataType[]): VectorDefinition {
  checkShape(args);
  const [method, distance, dimensions, quantization = 'bf16', maxLinks = DEFAULT_LINKS, buildWidth = 0] = args;
  oneOf('method', ['hnsw'], method);
  const definition = {
    distance: oneOf('distance function', DISTANCES, distance),
    dimensions: Number(dimensions),
    quantization: oneOf('quantization', QUANTIZATIONS, quantization),
    maxLinks: Number(maxLinks) || LINKS_FOR_ZERO,
    buildWidth: Number(buildWidth) || DEFAULT_BUILD_WIDTH,
  };
  if (definition.dimensions === 0) throw refusal('needs at least 1 dimension');
  if (definition.maxLinks === 1) throw refusal('needs at least 2 connections per layer');
  if (quantization === 'b1' && distance !== 'cosineDistance') throw refusal('of b1 serves only cosineDistance');
  if (quantization === 'b1' && definition.dimensions % 8 !== 0) throw refusal('of b1 needs a multiple of 8 dimensions');
  return { ...definition, numberType: numberTypeOf(types) };
}
