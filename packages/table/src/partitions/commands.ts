import { allEnded, MergeTreeError } from '@mt/bytes';
import { linkPart, parsePartName } from '@mt/part';
import { diskPrefix } from '@mt/storage';
import type { Rename } from '../commit/record.js';
import type { TableContext } from '../context.js';
import { prefixOf } from '../disks/placement.js';
import { listIfPresent } from '../missing.js';
import { Staging } from '../parts/staging.js';
import type { TablePart } from '../parts/table-part.js';
import type { InsertMemory } from '../write/insert-memory.js';
import { isSelected, PartitionDraft, type PartSelection } from './draft.js';

export type PartitionCommand<Other> = PartSelection &
  (
    | { readonly kind: 'drop' | 'detach' | 'attach' | 'dropDetached' }
    /** The other table must have the same columns, keys and commit log. */
    | { readonly kind: 'attachFrom' | 'replaceFrom' | 'moveTo'; readonly table: Other }
    /** Links the parts under `backupPath`, which starts at the data root, at the same paths as they have in that. */
    | { readonly kind: 'freeze' | 'unfreeze'; readonly backupPath: string }
  );

/** What these commands need of a table. */
export interface PartitionOwner {
  readonly context: TableContext;
  readonly memory: InsertMemory;
}

/** A part is frozen on the disk where it lies. */
async function freeze(context: TableContext, frozen: readonly TablePart[], backupPath: string): Promise<void> {
  const { log, parts, schemaVersion } = context;
  const staging = new Staging(context);
  const renames: Rename[] = [];
  await staging.guard(async () => {
    for (const {
      address: { folderName, name },
    } of frozen) {
      const [from, to] = [staging.newFolder(prefixOf(folderName)), prefixOf(folderName) + name].map((each) =>
        parts.pathOf(each),
      );
      if (await log.root.status(`${backupPath}/${to}`))
        throw new MergeTreeError(
          'DIRECTORY_ALREADY_EXISTS',
          `${log.root.at(`${backupPath}/${to}`).location} already exists`,
        );
      await linkPart(log.root, parts.pathOf(folderName), from, { sync: log.syncs });
      renames.push({ from, to: `${backupPath}/${to}` });
    }
    const names = `${backupPath}/${parts.pathOf('')}`.split('/').filter((name) => name !== '' && !name.startsWith('@'));
    for (const disk of new Set(frozen.map(({ address }) => schemaVersion.placement.diskOf(address.folderName)))) {
      await log.root.makeFolder(diskPrefix(disk) + names.join('/'));
      if (log.syncs)
        await allEnded(names.map((_, depth) => log.root.sync(diskPrefix(disk) + names.slice(0, depth).join('/'))));
    }
  });
  await log.commit([parts.change(() => ({ renames }), staging.discard)]);
}

async function unfreeze(
  { log, parts, schemaVersion }: TableContext,
  selection: PartSelection,
  backupPath: string,
): Promise<void> {
  const removals: string[] = [];
  for (const prefix of schemaVersion.placement.prefixes) {
    const folder = `${backupPath}/${parts.pathOf(prefix)}`;
    for (const { name: text } of await listIfPresent(log.root.at(folder))) {
      const name = parsePartName(text, schemaVersion.store.schema.hasDatedPartNames ? 0 : 1);
      if (name && isSelected(selection, name)) removals.push(folder + text);
    }
  }
  await log.commit([parts.change(() => ({ removals }))]);
}

class Commit {
  readonly #drafts = new Map<TableContext, PartitionDraft>();
  readonly #holds: (() => void)[] = [];
  readonly #signal: AbortSignal | undefined;

  constructor(signal: AbortSignal | undefined) {
    this.#signal = signal;
  }

  draftFor({ context, memory }: PartitionOwner): PartitionDraft {
    const draft = this.#drafts.get(context) ?? new PartitionDraft(context, memory, this.#signal);
    this.#drafts.set(context, draft);
    return draft;
  }

  async add(own: PartitionOwner, command: PartitionCommand<PartitionOwner>): Promise<void> {
    if ('table' in command && command.table.context.log !== own.context.log)
      throw new MergeTreeError('BAD_ARGUMENTS', 'Parts can pass only between tables of the same data directory');
    const draft = this.draftFor(own);
    switch (command.kind) {
      case 'freeze':
        return freeze(own.context, draft.select(command), command.backupPath);
      case 'unfreeze':
        return unfreeze(own.context, command, command.backupPath);
      case 'moveTo':
        if (command.table.context === own.context) return;
        await this.draftFor(command.table).copy(own.context, draft.select(command));
        return draft.drop(command);
      case 'attachFrom':
      case 'replaceFrom': {
        const { context: source } = command.table;
        const copied = source.parts.active.filter(({ name }) => isSelected(command, name));
        this.#holds.push(source.parts.hold(copied));
        if (command.kind === 'replaceFrom') draft.drop(command);
        return draft.copy(source, copied);
      }
      default:
        return draft[command.kind](command);
    }
  }

  async finish({ log }: TableContext): Promise<void> {
    await log.commit([...this.#drafts.values()].map((draft) => draft.change()));
    for (const { parts } of this.#drafts.keys()) await parts.finishRemovals();
  }

  async discard(): Promise<void> {
    await Promise.allSettled([...this.#drafts.values()].map((draft) => draft.discard()));
  }

  release(): void {
    for (const letGo of this.#holds) letGo();
  }
}

/** A command that may need what an earlier one does starts a commit of its own. */
function inCommits<Command extends PartSelection>(commands: readonly Command[]): Command[][] {
  const areApart = (left: PartSelection, right: PartSelection): boolean =>
    (['partitionId', 'partName'] as const).some(
      (key) => left[key] !== undefined && right[key] !== undefined && left[key] !== right[key],
    );
  const groups: Command[][] = [];
  for (const command of commands) {
    if (groups.at(-1)?.every((earlier) => areApart(earlier, command))) groups[groups.length - 1].push(command);
    else groups.push([command]);
  }
  return groups;
}

/** No merge or mutation may replace the table's parts meanwhile. */
export async function runPartitionCommands(
  own: PartitionOwner,
  commands: readonly PartitionCommand<PartitionOwner>[],
  signal: AbortSignal | undefined,
): Promise<void> {
  for (const [index, group] of inCommits(commands).entries()) {
    // Once something is committed, which a backup is at once, the rest must follow.
    const commit = new Commit(index === 0 && !group.some((command) => 'backupPath' in command) ? signal : undefined);
    try {
      for (const command of group) await commit.add(own, command);
    } catch (error) {
      await commit.discard();
      throw error;
    } finally {
      commit.release();
    }
    await commit.finish(own.context);
  }
}
