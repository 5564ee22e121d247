import { MergeTreeError } from '@mt/bytes';
import { inlineDiskOf, type TableContext } from '@mt/database';
import { type CreateTable, formatExpression } from '@mt/sql';
import type { Design } from './design.js';

/** A disk reaches any folder or host, so a session that is confined may only name those of the configuration. */
export function checkInlineDisk(
  definition: CreateTable,
  previous: Design | undefined,
  { fileAccess }: TableContext,
): void {
  const [text, oldText] = [definition, previous?.definition]
    .map((each) => each && inlineDiskOf(each))
    .map((disk) => disk && formatExpression(disk));
  if (text !== undefined && text !== oldText && fileAccess !== 'anywhere')
    throw new MergeTreeError(
      'ACCESS_DENIED',
      'This session cannot define a disk. Put it in the configuration, and name it',
    );
}

export function checkStorage({ policy, definition }: Design, previous: Design | undefined): void {
  const disksOf = (design: Pick<Design, 'policy'>): string[] =>
    design.policy?.disks.map(({ name }) => name) ?? ['default'];
  const lost = previous && disksOf(previous).find((name) => !disksOf({ policy }).includes(name));
  if (lost !== undefined)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `The table may have parts on the disk ${lost}, so its new policy must have that too`,
    );
  if (previous && disksOf(previous)[0] !== disksOf({ policy })[0])
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `The table's own files are on the disk ${disksOf(previous)[0]}, so its new policy must begin with that`,
    );
  for (const { action } of definition.storage.ttl) {
    if (action.kind !== 'move' || action.ifExists) continue;
    if (policy ? !policy.volumeOf({ kind: action.to, name: action.name }) : action.name !== 'default')
      throw new MergeTreeError('BAD_TTL_EXPRESSION', `The table's storage policy has no ${action.to} ${action.name}`);
  }
}
