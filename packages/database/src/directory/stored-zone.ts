// The file `mergetree-zone.json`, in the data root, holds the time zone in which the directory's keys are computed:
//
//   { "timeZone": "Asia/Tokyo", "unproved": ["store/abc/…"] }
//
// `unproved` has the folders of the tables that came from elsewhere and may have been written in another.
import { MergeTreeError, type ReadableFolder } from '@mt/bytes';
import { isTimeZoneName } from '@mt/columns';
import { readText } from './files.js';

export const ZONE_FILE = 'mergetree-zone.json';

export interface StoredZone {
  readonly timeZone: string;
  readonly unproved: readonly string[];
}

export async function readZone(root: ReadableFolder): Promise<StoredZone | undefined> {
  const text = await readText(root, ZONE_FILE);
  if (text === undefined) return undefined;
  try {
    const { timeZone, unproved } = JSON.parse(text);
    if (!isTimeZoneName(timeZone) || !Array.isArray(unproved)) throw new Error('it names no time zone');
    return { timeZone, unproved };
  } catch (cause) {
    const advice = 'Remove it, and open the directory with the timeZone or TZ that it was written in';
    const message = `${root.location}/${ZONE_FILE} is damaged (${(cause as Error).message}). ${advice}`;
    throw new MergeTreeError('CORRUPTED_DATA', message, { cause });
  }
}
