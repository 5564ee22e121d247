// An ALTER leaves the parts in `detached` untouched. What it would have done to their columns, indexes and projections
// is noted in a file of the table's folder, and done when they are attached:
//   [{"path":"detached/all_1_1_0","hash":"5f0c…","displacements":[{"from":"a","to":"b"}],
//     "cleared":[{"kind":"clear","element":"projection","name":"by_a"}]}]

import type { Part } from '@mt/part';
import { projectionChecksum } from '@mt/part/internal';
import type { Write } from '../commit/record.js';
import type { TableContext } from '../context.js';
import { readListFile } from '../list-file.js';
import { ignoreDamage } from '../missing.js';
import type { MutationStep } from '../mutations/mutation.js';
import type { Displacement } from '../parts/mutations.js';
import { openTablePart } from '../parts/table-part.js';
import { detachedPath, listDetached } from './detached.js';

const FILE = 'mergetree-detached.json';

export interface Amendment {
  readonly path: string;
  /** Of the part's checksums. It tells the part from another that someone has put in its place. */
  readonly hash: string;
  readonly displacements: readonly Displacement[];
  readonly cleared: readonly MutationStep[];
}

const hashOf = (part: Part): string => projectionChecksum(part).hash;

export function readAmendments({ schemaVersion }: TableContext): Promise<Amendment[]> {
  return readListFile(schemaVersion.store.folder, FILE, ({ path, hash, displacements, cleared }: Amendment) => ({
    path,
    hash,
    displacements: [...displacements],
    cleared: [...cleared],
  }));
}

export function findAmendment(amendments: readonly Amendment[], path: string, part: Part): Amendment | undefined {
  return amendments.find((each) => each.path === path && each.hash === hashOf(part));
}

export function amendmentsFile({ parts }: TableContext, amendments: readonly Amendment[]): Write {
  return { path: parts.pathOf(FILE), text: JSON.stringify(amendments) };
}

/** The write that notes an ALTER for each part that is detached now, if there is anything to note. */
export async function noteForDetached(
  context: TableContext,
  displacements: readonly Displacement[],
  steps: readonly MutationStep[],
): Promise<Write[]> {
  const cleared = steps.filter((step) => step.kind === 'clear' && step.element !== 'column');
  if (displacements.length + cleared.length === 0) return [];
  const known = await readAmendments(context);
  const amendments: Amendment[] = [];
  for (const path of (await listDetached(context.schemaVersion)).map(detachedPath)) {
    // A part that is too broken to open cannot be attached as it is.
    const part = await openTablePart(context.schemaVersion.store, path).catch(ignoreDamage);
    if (!part) continue;
    const old = findAmendment(known, path, part);
    amendments.push({
      path,
      hash: hashOf(part),
      displacements: [...(old?.displacements ?? []), ...displacements],
      cleared: [...(old?.cleared ?? []), ...cleared],
    });
  }
  return amendments.length + known.length > 0 ? [amendmentsFile(context, amendments)] : [];
}
