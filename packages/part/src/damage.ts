import { CorruptDataError, MergeTreeError, type ReadableFolder } from '@mt/bytes';
import type { Descent } from '@mt/columns';

/** Where a file of a part is, for error messages. */
export function locate(folder: ReadableFolder, name: string): string {
  return `${folder.location}/${name}`;
}

/** The parser that fails does not know which file it is reading. This says so, as a CorruptDataError. */
export function parsing<Result>(file: string, expected: string, parse: () => Result): Result {
  try {
    return parse();
  } catch (cause) {
    const isBadData =
      cause instanceof SyntaxError || (cause instanceof MergeTreeError && cause.name !== 'NOT_IMPLEMENTED');
    if (!isBadData || cause instanceof CorruptDataError) throw cause;
    const damage = { file, what: 'content', expected, found: `something else (${cause.message})` };
    throw new CorruptDataError(damage, 'CORRUPTED_DATA', { cause });
  }
}

/** Stored text for an error message: quoted, and cut short. */
export function excerpt(text: string | undefined): string {
  return text === undefined ? 'the end of the file' : JSON.stringify(text.slice(0, 60));
}

export function unsortedPart({ location }: ReadableFolder, { row, key, previousKey }: Descent): CorruptDataError {
  const what = `sorting key of row ${row}`;
  return new CorruptDataError({ file: location, what, expected: `${previousKey} or later`, found: key });
}
