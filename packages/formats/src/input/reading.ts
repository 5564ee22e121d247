import { MergeTreeError } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { ByteSource, Format, Inference, InputOptions, ReadOptions } from '../format.js';
import { chosenNullability, type Settings, settingsOf } from '../settings.js';
import { sourceName } from './source.js';

/** The circumstances in which one source is read. */
export interface Reading {
  /** The source's name. */
  readonly place: string;
  readonly timeZone: string;
  readonly settings: Settings;
  readonly guesses: boolean;
  /** Reports a thing once, however often it is met. */
  notify(notice: string): void;
}

export function readingOf(source: ByteSource, options: InputOptions): Reading {
  const place = sourceName(source);
  const given = new Set<string>();
  function notify(notice: string): void {
    if (!given.has(notice)) options.onNotice?.(`${place}: ${notice}`);
    given.add(notice);
  }
  return {
    place,
    timeZone: options.timeZone,
    settings: settingsOf(options),
    guesses: options.guesses ?? false,
    notify,
  };
}

export function wantedFields({ fields, only }: ReadOptions): readonly Field[] {
  return only ? fields.filter(({ name }) => only.includes(name)) : fields;
}

export function cannotInfer(place: string, reason: string): MergeTreeError {
  return new MergeTreeError('CANNOT_EXTRACT_TABLE_STRUCTURE', `${place}: Its columns cannot be inferred, as ${reason}`);
}

/** For a format that names its columns, and so reads them in the same way whether or not they were inferred. */
export function statedInference(
  source: ByteSource,
  fields: readonly Field[],
  read: Required<Format>['read'],
): Inference {
  if (fields.length === 0) throw cannotInfer(sourceName(source), 'it has none');
  return { fields, read: (options) => read(source, options) };
}

/** For a format with a schema: whether a column is to be Nullable, from what the file declares and what it holds. */
export function statedNullability({
  settings,
  guesses,
}: Reading): (isDeclared: boolean, mayHoldNull: boolean) => boolean {
  const mode = chosenNullability(settings) ?? (guesses ? 'asSeen' : 'asDeclared');
  if (mode === 'always' || mode === 'never') return () => mode === 'always';
  return (isDeclared, mayHoldNull) => isDeclared && (mayHoldNull || mode === 'asDeclared');
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
