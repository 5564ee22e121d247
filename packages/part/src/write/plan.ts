// The choices that are made once for a part: its format, which columns are sparse, and each stream's codec.

import { allEnded, MergeTreeError, notSupported, withContext, withProperties } from '@mt/bytes';
import { type CodecOptions, type Encoder, normalizeCodec, parseCodec } from '@mt/codec';
import {
  type Column,
  containsType,
  type DataType,
  isSemiStructured,
  type Serialization,
  type Sparsity,
} from '@mt/columns';
import { CLASSIC_SERIALIZATION, type Stream, streamsOf, unsupportedFeatureOf } from '@mt/columns/internal';
import type { MarkExtension } from '@mt/marks';
import type { Part } from '../part.js';
import { type ColumnOptions, compactStreamsOf, layoutOf, nestedGroupOf } from '../streams/layout.js';
import type { ColumnPlan } from './data-writer.js';
import type { PartColumn, PartWriterOptions, RewriteOptions } from './options.js';
import { layoutToWrite } from './sampling.js';
import type { PartSettings } from './settings.js';
import { addCounts, chooseKinds, hasSparsity } from './sparsity.js';

/** What is known of a part's rows before they are all written. */
export interface Estimate {
  readonly rowCount: number;
  readonly sizeBytes: number;
  readonly counts: ReadonlyMap<string, Sparsity>;
}

export interface PartPlan {
  readonly format: Part['format'];
  readonly markExtension: MarkExtension;
  readonly serialization: Serialization;
  readonly columns: readonly ColumnPlan[];
}

/** For a column that no source stores under this name and type, the first block tells. */
export function estimateFromSources(
  sources: readonly Part[],
  columns: readonly PartColumn[],
  firstBlock: Estimate,
): Estimate {
  const dataFiles = sources.flatMap(({ checksums }) => [...checksums].filter(([name]) => name.endsWith('.bin')));
  // A part with no counts for a column is taken to have no defaults in it.
  const countsIn = ({ serialization, rowCount }: Part, name: string): Sparsity =>
    serialization.columns.get(name) ?? { kind: 'Default', rowCount, defaultCount: 0 };
  const countsOf = ({ name, type }: PartColumn): Sparsity => {
    const storing = sources.filter(({ fields }) =>
      fields.some((field) => field.name === name && field.type.name === type.name),
    );
    return addCounts(
      type,
      storing.length > 0 ? storing.map((part) => countsIn(part, name)) : [firstBlock.counts.get(name)],
    );
  };
  return {
    rowCount: sources.reduce((total, { rowCount }) => total + rowCount, 0),
    sizeBytes: dataFiles.reduce((total, [, { decoded }]) => total + (decoded?.sizeBytes ?? 0), 0),
    counts: new Map(columns.map((column) => [column.name, countsOf(column)])),
  };
}

function chooseMarkExtension(format: Part['format'], settings: PartSettings): MarkExtension {
  const compactVersion = settings.writeMarksForSubstreamsInCompactParts ? '4' : '3';
  const wideVersion = settings.indexGranularityBytes > 0 ? '2' : '';
  return `${settings.compressMarks ? 'c' : ''}mrk${format === 'Compact' ? compactVersion : wideVersion}`;
}

function chooseSerialization(
  columns: readonly PartColumn[],
  estimate: Estimate,
  settings: PartSettings,
): Serialization {
  const ratio = settings.ratioOfDefaultsForSparseSerialization;
  const listed = columns.filter(({ type }) => ratio < 1 && hasSparsity(type));
  const hasSizeStream =
    settings.serializationInfoVersion === 'with_types' && settings.stringSerializationVersion === 'with_size_stream';
  return {
    ...CLASSIC_SERIALIZATION,
    columns: new Map(listed.map(({ name, type }) => [name, chooseKinds(type, estimate.counts.get(name), ratio)])),
    stringVersion: Number(hasSizeStream),
    appliesToNested: hasSizeStream && settings.propagateTypesSerializationVersionsToNestedTypes,
  };
}

/** Values get a column's whole chain of codecs, and structure only its general ones. */
function chooseEncoders(
  codec: string,
  streams: readonly Stream[],
  options: CodecOptions,
  defaultCodec: string,
): { general: Encoder; byStream: Map<Stream, Encoder> } {
  const general = parseCodec(codec, { codecs: options.codecs, defaultCodec, generalOnly: true });
  const forValues = (type: DataType): Encoder => {
    const encoder = parseCodec(codec, { codecs: options.codecs, defaultCodec, type });
    return encoder.description === general.description ? general : encoder;
  };
  const byStream = new Map(streams.map((stream) => [stream, stream.valueType ? forValues(stream.valueType) : general]));
  return { general, byStream };
}

async function planColumn(
  column: PartColumn,
  part: Omit<PartPlan, 'columns'>,
  options: ColumnOptions & RewriteOptions,
  settings: PartSettings,
  firstRows: Column | undefined,
): Promise<ColumnPlan> {
  const form = { isCompact: part.format === 'Compact', hasRawTypeNames: !settings.escapeVariantSubcolumnFilenames };
  const pending = layoutOf(column, part.serialization, settings.shareNestedOffsets, options.aggregates, form);
  const maxPaths = options.census?.size
    ? Number(settings[`mergeMaxDynamicSubcolumnsIn${part.format}Part`])
    : Number.NaN;
  const layout = layoutToWrite(
    pending,
    column,
    firstRows,
    options.census,
    Number.isNaN(maxPaths) ? Infinity : maxPaths,
  );
  const feature = unsupportedFeatureOf(layout);
  if (feature) throw notSupported(feature);
  const own = part.format === 'Wide' ? column : undefined;
  const frameSizes = {
    minFrameBytes: own?.minCompressBlockSize || settings.minCompressBlockSize,
    maxFrameBytes: own?.maxCompressBlockSize || settings.maxCompressBlockSize,
  };
  const { general, byStream } = chooseEncoders(
    column.codec ?? 'Default',
    // No one special codec suits all the types that a column may turn out to hold.
    containsType(column.type, isSemiStructured) ? [] : compactStreamsOf(layout),
    options,
    settings.defaultCompressionCodec,
  );
  await Promise.all(
    [...new Set(byStream.size > 0 ? byStream.values() : [general])].map((encoder) =>
      encoder.load?.(frameSizes.maxFrameBytes),
    ),
  );
  return { layout, frameSizes, encoderFor: (stream) => byStream.get(stream) ?? general };
}

/** A Tuple `t` with an element `a`, and a column named `t.a`, would write to one file. */
function refuseCollisions(columns: readonly PartColumn[], plans: readonly Pick<ColumnPlan, 'layout'>[]): void {
  const owners = new Map<string, PartColumn>();
  for (const [index, { layout }] of plans.entries()) {
    const column = columns[index];
    for (const stream of streamsOf(layout)) {
      const owner = owners.get(stream.name);
      owners.set(stream.name, column);
      if (!owner) continue;
      const group = layout.kind === 'array' && stream === layout.lengths ? nestedGroupOf(column) : undefined;
      if (group !== undefined && group === nestedGroupOf(owner)) continue;
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        `The columns ${owner.name} and ${column.name} both have a stream named ${stream.name}`,
      );
    }
  }
}

/** Fails if a part could not have all of these columns. */
export function checkStreamNames(columns: readonly PartColumn[]): void {
  const serialization = { ...CLASSIC_SERIALIZATION, stringVersion: 1, appliesToNested: true };
  refuseCollisions(
    columns,
    columns.map((column) => ({ layout: layoutOf(column, serialization) })),
  );
}

export async function planPart(
  options: PartWriterOptions & RewriteOptions,
  settings: PartSettings,
  estimate: Estimate,
  firstRows: readonly Column[] | undefined,
): Promise<PartPlan> {
  const isSmall = estimate.sizeBytes < settings.minBytesForWidePart || estimate.rowCount < settings.minRowsForWidePart;
  const format = isSmall && settings.indexGranularityBytes > 0 ? 'Compact' : 'Wide';
  const serialization = chooseSerialization(options.columns, estimate, settings);
  const model = options.beside?.part;
  const part: Omit<PartPlan, 'columns'> = model
    ? {
        format: 'Wide',
        markExtension: model.markExtension,
        serialization: { ...model.serialization, columns: serialization.columns },
      }
    : { format, markExtension: chooseMarkExtension(format, settings), serialization };
  const planning = options.columns.map((column, index) =>
    planColumn(column, part, options, settings, firstRows?.[index]).catch((error) =>
      Promise.reject(withContext(error, `Column ${column.name}`)),
    ),
  );
  const columns = await allEnded(planning);
  refuseCollisions(options.columns, columns);
  return withProperties(part, { columns });
}

/** Checks the `CODEC(…)` of a column of any type, and gives it as ClickHouse stores it. */
export function normalizeColumnCodec(
  text: string,
  type: DataType,
  options: CodecOptions & { readonly allowSuspicious?: boolean } = {},
): string {
  const streams = streamsOf(layoutOf({ name: 'column', type }, CLASSIC_SERIALIZATION));
  return normalizeCodec(
    text,
    streams.flatMap(({ valueType }) => valueType ?? []),
    options,
  );
}
