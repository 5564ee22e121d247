// A commit record is a file in the data root, `mergetree-commit-<id>.json`, that lists a change of several steps:
//   {"renames":[{"from":"store/…/staged-…","to":"store/…/202401_7_7_0"}],"removals":["store/…/all_1_1_0"]}
// It is written under another name and renamed, so it is whole or absent. Once it is there, the change has happened.
import {
  CorruptDataError,
  decodeUtf8,
  encodeUtf8,
  type Folder,
  type ReadableFolder,
  readWholeFile,
  writeWholeFile,
} from '@mt/bytes';
import { isMissing, listIfPresent } from '../missing.js';

export interface Rename {
  readonly from: string;
  readonly to: string;
}

/** A small file that a change makes or replaces. */
export interface Write {
  readonly path: string;
  readonly text: string;
}

/** What a change does on disk. Paths start at the data root. */
export interface Steps {
  /** A source's name is never used again, and no target exists yet. So renames can be repeated, and undone. */
  readonly renames: readonly Rename[];
  readonly removals: readonly string[];
  readonly writes?: readonly Write[];
}

/** The steps as a record has them. Each write is by then a draft, to be renamed over its file. */
export interface RecordedSteps extends Omit<Steps, 'writes'> {
  readonly replacements?: readonly Rename[];
}

const RECORD_NAME = /^mergetree-commit-\w+\.json$/;
const DRAFT_SUFFIX = '.draft';

export const recordName = (id: string): string => `mergetree-commit-${id}.json`;
export const draftName = (record: string): string => record + DRAFT_SUFFIX;

export function isDraft(name: string): boolean {
  return name.endsWith(DRAFT_SUFFIX) && RECORD_NAME.test(name.slice(0, -DRAFT_SUFFIX.length));
}

export async function writeRecord(root: Folder, name: string, steps: RecordedSteps, sync: boolean): Promise<void> {
  await writeWholeFile(root, draftName(name), encodeUtf8(JSON.stringify(steps)), { sync });
  await root.rename(draftName(name), name);
}

/** A record comes with someone's directory, so it is not trusted to stay inside it. */
function isInsideRoot(path: unknown): boolean {
  return typeof path === 'string' && path.split(/[/\\]/).every((name) => !['', '.', '..'].includes(name));
}

function parseRecord(text: string, file: string): RecordedSteps {
  try {
    const steps: RecordedSteps = JSON.parse(text);
    const paths = [
      ...[...steps.renames, ...(steps.replacements ?? [])].flatMap(({ from, to }) => [from, to]),
      ...steps.removals.values(),
    ];
    if (paths.every(isInsideRoot)) return steps;
  } catch {
    // Whatever the fault, the error below describes it.
  }
  const expected = 'renames and removals inside the directory';
  throw new CorruptDataError({ file, what: 'commit record', expected, found: JSON.stringify(text.slice(0, 80)) });
}

/** The records in a data root, by name. One that a live writer removes meanwhile is left out. */
export async function readRecords(root: ReadableFolder): Promise<Map<string, RecordedSteps>> {
  const records = new Map<string, RecordedSteps>();
  for (const { name } of await listIfPresent(root)) {
    if (!RECORD_NAME.test(name)) continue;
    try {
      records.set(name, parseRecord(decodeUtf8(await readWholeFile(root, name)), `${root.location}/${name}`));
    } catch (error) {
      if (!isMissing(error)) throw error;
    }
  }
  return records;
}
