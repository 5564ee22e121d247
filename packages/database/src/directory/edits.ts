// A change to several `.sql` files at once. It is first recorded in the data root, as `mergetree-edits.json`:
//   [{"path":"store/…/a.sql","text":"ATTACH TABLE …"},{"path":"store/…/b.sql"}]
// An edit without a text removes its file. Once the record is there the change has happened, and making its edits
// again does no harm. That is not so of renames, by which EXCHANGE would swap two tables back.
import { CorruptDataError, encodeUtf8, writeWholeFile } from '@mt/bytes';
import type { CommitLog } from '@mt/table';
import { readText, removeDurably, renameDurably } from './files.js';

const RECORD = 'mergetree-edits.json';
const DRAFT = 'mergetree-edits.draft';

export interface Edit {
  readonly path: string;
  readonly text?: string;
}

async function replaceFile(log: CommitLog, path: string, text: string): Promise<void> {
  await log.root.remove(DRAFT);
  await writeWholeFile(log.root, DRAFT, encodeUtf8(text), { sync: log.syncs });
  await renameDurably(log, DRAFT, path);
}

/** A record comes with someone's directory, so it is not trusted to stay inside it. */
function isSound({ path, text = '' }: Edit): boolean {
  return typeof text === 'string' && path.split(/[/\\]/).every((name) => !['', '.', '..'].includes(name));
}

/** The edits that are recorded, but perhaps not all made. */
export async function recordedEdits({ root }: CommitLog): Promise<Edit[] | undefined> {
  const text = await readText(root, RECORD);
  if (text === undefined) return undefined;
  try {
    const edits: Edit[] = JSON.parse(text);
    if (edits.every(isSound)) return edits;
  } catch {
    // Whatever the fault, the error below describes it.
  }
  throw new CorruptDataError({
    file: `${root.location}/${RECORD}`,
    what: 'record of edits',
    expected: 'files inside the directory',
    found: JSON.stringify(text.slice(0, 80)),
  });
}

export async function recordEdits(log: CommitLog, edits: readonly Edit[]): Promise<void> {
  try {
    await replaceFile(log, RECORD, JSON.stringify(edits));
  } catch (error) {
    await removeDurably(log, RECORD).catch(() => {});
    throw error;
  }
}

export async function finishEdits(log: CommitLog): Promise<void> {
  const edits = await recordedEdits(log);
  if (!edits) return log.root.remove(DRAFT);
  // A process that died may have left its record unsynced.
  if (log.syncs) await log.root.sync('');
  for (const { path, text } of edits)
    await (text === undefined ? removeDurably(log, path) : replaceFile(log, path, text));
  await removeDurably(log, RECORD);
}
