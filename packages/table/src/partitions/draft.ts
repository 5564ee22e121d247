// Partition commands, gathered into one commit. Parts travel as hard links into staged folders, never by renaming
// themselves: readers may still be in the old place, and a record's source names must never come back.

import { copyFile, type Folder, MergeTreeError, type ReadableFolder, throwIfCancelled, withContext } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import { covers, formatPartName, linkPart, openPart, overlaps, type PartName, parsePartName } from '@mt/part';
import { checkTablePart } from '../check.js';
import type { Change } from '../commit/commit-log.js';
import type { Rename } from '../commit/record.js';
import type { TableContext } from '../context.js';
import { prefixOf } from '../disks/placement.js';
import type { MutationPass } from '../mutations/mutate-part.js';
import { materializing } from '../mutations/mutation.js';
import { unsettledColumns } from '../mutations/settle.js';
import type { NewPart, PartEdit } from '../parts/part-set.js';
import { Staging } from '../parts/staging.js';
import { TablePart } from '../parts/table-part.js';
import type { TableSchema } from '../schema.js';
import type { InsertMemory } from '../write/insert-memory.js';
import { type Amendment, amendmentsFile, findAmendment, readAmendments } from './amendments.js';
import { DETACHED, type DetachedPart, detachedPath, listDetached } from './detached.js';

const mutatePart = lazyModule(() => import('../mutations/mutate-part.js'))('mutatePart');

/** With neither field, every part. */
export interface PartSelection {
  readonly partitionId?: string;
  readonly partName?: string;
}

export function isSelected(
  { partitionId, partName }: PartSelection,
  name: PartName,
  text = formatPartName(name),
): boolean {
  return (partitionId ?? name.partitionId) === name.partitionId && (partName ?? text) === text;
}

/** Its folder alone would not be the same rows. */
export function refuseAmended(part: TablePart, action: string): void {
  if (!part.isAmended) return;
  const message = `The part ${part.address.name} cannot be ${action} until its patches and its pending changes of columns are applied. Run ALTER TABLE … APPLY PATCHES first`;
  throw new MergeTreeError('SUPPORT_IS_DISABLED', message);
}

const columnNames = ({ columns }: TableSchema): string[] => columns.map(({ name }) => name);

/** A missing column that has no default in any of the schemas reads the same everywhere, and can stay missing. */
async function namesToSettle(part: TablePart, schemas: readonly TableSchema[]): Promise<string[]> {
  const { fields } = await part.metadata();
  const defaulted = schemas.flatMap(({ columns }) => columns.filter((column) => column.default));
  return columnNames(schemas[0]).filter((name) => [...fields, ...defaulted].some((column) => column.name === name));
}

async function copyFolder(from: ReadableFolder, root: Folder, to: string, sync: boolean): Promise<void> {
  await root.makeFolder(to);
  for (const { name, kind } of await from.list()) {
    if (kind === 'folder') await copyFolder(from.at(name), root, `${to}/${name}`, sync);
    else await copyFile(from, name, root, `${to}/${name}`, { sync });
  }
  if (sync) await root.sync(to);
}

export class PartitionDraft {
  readonly #context: TableContext;
  readonly #memory: InsertMemory;
  readonly #staging: Staging;
  /** Each gets its block number when the draft commits. */
  readonly #arrivals: NewPart[] = [];
  readonly #dropped = new Set<TablePart>();
  readonly #emptied: PartSelection[] = [];
  readonly #renames: Rename[] = [];
  readonly #removals: string[] = [];
  readonly #signal: AbortSignal | undefined;
  #hasLitter = false;
  #amendments: readonly Amendment[] | undefined;
  readonly #spentAmendments: Amendment[] = [];

  constructor(context: TableContext, memory: InsertMemory, signal: AbortSignal | undefined) {
    this.#signal = signal;
    this.#context = context;
    this.#memory = memory;
    this.#staging = new Staging(context);
  }

  /** The parts of the table that are meant. A part that is named must be there. */
  select(selection: PartSelection): TablePart[] {
    const parts = this.#context.parts.active.filter(
      (part) => isSelected(selection, part.name) && !this.#dropped.has(part),
    );
    if (selection.partName !== undefined && parts.length === 0)
      throw new MergeTreeError('NO_SUCH_DATA_PART', `The table has no part ${selection.partName}`);
    return parts;
  }

  drop(selection: PartSelection): void {
    for (const part of this.select(selection)) this.#dropped.add(part);
    if (selection.partName === undefined) this.#emptied.push(selection);
  }

  async detach(selection: PartSelection): Promise<void> {
    const {
      parts,
      schemaVersion: { store },
    } = this.#context;
    const taken = new Set((await listDetached(this.#context.schemaVersion)).map(({ folderName }) => folderName));
    for (const part of this.select(selection)) {
      refuseAmended(part, 'detached');
      const { name, folderName } = part.address;
      let free = name;
      for (let attempt = 1; taken.has(free); attempt++) free = `${name}_try${attempt}`;
      const prefix = prefixOf(folderName);
      await store.folder.makeFolder(prefix + DETACHED);
      // Detaching is also the way to set aside a part that cannot be read, and so cannot be settled.
      const settled = await this.#settled(part, this.#context.schemaVersion, columnNames(store.schema)).catch(() => {
        this.#hasLitter = true;
      });
      const staged = settled?.folderName ?? (await this.#link(parts.pathOf(folderName), prefix));
      this.#renames.push({ from: parts.pathOf(staged), to: parts.pathOf(detachedPath({ prefix, folderName: free })) });
    }
    this.drop(selection);
  }

  /** Every byte is checked first, as anyone may have put anything there. */
  async attach(selection: PartSelection): Promise<void> {
    const found = (await this.#detached(selection)).filter(
      ({ reason, folderName }) => reason === '' && (selection.partName !== undefined || !/_try\d+$/.test(folderName)),
    ) as Required<DetachedPart>[];
    if (selection.partName !== undefined && found.length === 0)
      throw new MergeTreeError(
        'BAD_DATA_PART_NAME',
        `${selection.partName} is not a part's name. Take the prefix off its folder first`,
      );
    const outermost = found.filter(({ name }) => !found.some((other) => covers(other.name, name)));
    this.#amendments ??= await readAmendments(this.#context);
    for (const each of outermost.sort((left, right) => left.name.minBlock - right.name.minBlock))
      await this.#attachOne(each).catch((error) => {
        throw withContext(error, `The part ${each.folderName} cannot be attached`);
      });
  }

  async #attachOne(detached: Required<DetachedPart>): Promise<void> {
    const { parts, log, schemaVersion } = this.#context;
    const { store } = schemaVersion;
    const path = detachedPath(detached);
    const part = new TablePart(store, { name: detached.name, folderName: path }, log.uniqueName());
    const amendment = findAmendment(this.#amendments ?? [], path, await part.metadata());
    // The indexes of a part that has missed an ALTER are not this table's to prove.
    const schema = amendment ? { ...store.schema, skipIndexes: [] } : store.schema;
    const [problem] = (await checkTablePart(schema, part, this.#signal)).problems;
    if (problem) throw problem;
    const made = await this.#settled(part, schemaVersion, await namesToSettle(part, [store.schema]), amendment);
    // Its level would claim that this table's engine has folded its rows.
    this.#arrivals.push({ ...(made ?? (await this.#linked(this.#context, part))), name: { ...part.name, level: 0 } });
    this.#removals.push(parts.pathOf(path));
    if (amendment) this.#spentAmendments.push(amendment);
  }

  /** Copies the parts that lie in a folder, checking every byte, and leaves their origin as it is. */
  async copyIn(origin: ReadableFolder, selections: readonly PartSelection[]): Promise<void> {
    const { schema } = this.#context.schemaVersion.store;
    const found = (await origin.list()).flatMap(({ name: text }) => {
      // The parts of a backup have no use for the record of the mutations that made them.
      if (text === 'mutations') return [];
      const name = parsePartName(text, schema.hasDatedPartNames ? 0 : 1);
      if (!name || text.startsWith('patch-'))
        throw new MergeTreeError('BAD_DATA_PART_NAME', `${origin.location}/${text} is not a plain part of this table`);
      return selections.some((selection) => isSelected(selection, name)) ? { text, name } : [];
    });
    for (const { text, name } of found.sort((left, right) => left.name.minBlock - right.name.minBlock))
      await this.#copyInOne(origin.at(text), name).catch((error) => {
        throw withContext(error, `The part ${text}`);
      });
  }

  async #copyInOne(origin: ReadableFolder, name: PartName): Promise<void> {
    const { log, schemaVersion } = this.#context;
    const { store, placement } = schemaVersion;
    const room = await placement.requireRoom((await openPart(origin, { codecs: store.schema.codecs })).sizeBytes);
    const folderName = this.#staging.newFolder(room.prefix);
    await copyFolder(origin, store.folder, folderName, log.syncs).finally(room.release);
    const part = new TablePart(store, { name, folderName }, log.uniqueName());
    const [problem] = (await checkTablePart(store.schema, part, this.#signal)).problems;
    if (problem) throw problem;
    this.#arrivals.push({ part: await part.metadata(), folderName, name: { ...name, level: 0 } });
  }

  async dropDetached(selection: PartSelection): Promise<void> {
    for (const each of await this.#detached(selection))
      this.#removals.push(this.#context.parts.pathOf(detachedPath(each)));
  }

  /** Takes copies of parts of a table with the same columns and keys, in the same data root. */
  async copy(source: TableContext, copied: readonly TablePart[]): Promise<void> {
    const [from, to] = [source, this.#context].map(({ schemaVersion }) => schemaVersion.store.schema.engine);
    const foldsAlike = !to || (from?.name === to.name && `${from?.inputs}` === `${to.inputs}`);
    for (const part of copied) {
      if (part.refusal) throw part.refusal();
      refuseAmended(part, 'copied');
      const name = { ...part.name, level: foldsAlike ? part.name.level : 0 };
      this.#arrivals.push({ ...(await this.#copied(source, part)), name });
    }
  }

  /** The tables' defaults may differ, so the columns that the part lacks are stored as the source reads them. */
  async #copied(source: TableContext, original: TablePart): Promise<NewPart> {
    const { log, schemaVersion } = this.#context;
    const { schema } = source.schemaVersion.store;
    const linked = await this.#linked(source, original);
    const store = { folder: schemaVersion.store.folder, schema };
    const folder = schemaVersion.recipe?.folder;
    const recipe = folder && source.schemaVersion.recipe && { ...source.schemaVersion.recipe, folder };
    const part = new TablePart(store, linked, log.uniqueName(), { part: linked.part, at: 0 });
    const made = await this.#settled(
      part,
      { store, recipe },
      await namesToSettle(part, [schema, schemaVersion.store.schema]),
    );
    if (made) await store.folder.remove(linked.folderName);
    return made ?? linked;
  }

  readonly discard = (): Promise<void> => {
    this.#memory.withdraw();
    return this.#staging.discard();
  };

  change(): Change {
    const { parts } = this.#context;
    const decide = (): PartEdit => {
      throwIfCancelled(this.#signal);
      const dropped = [...this.#dropped];
      const added = this.#arrivals.map((arrival) => {
        const block = parts.takeBlockNumber();
        return { ...arrival, name: { ...arrival.name, minBlock: block, maxBlock: block, mutation: 0 } };
      });
      const { writes, applied } = this.#memory.forget((partitionId, block) => {
        const name = { partitionId, minBlock: block, maxBlock: block, level: 0, mutation: 0 };
        return (
          this.#emptied.some((selection) => isSelected(selection, name)) ||
          dropped.some((part) => overlaps(part.name, name))
        );
      });
      const left = this.#amendments?.filter((each) => !this.#spentAmendments.includes(each)) ?? [];
      const noted = this.#spentAmendments.length > 0 ? [amendmentsFile(this.#context, left)] : [];
      return {
        added,
        dropped,
        renames: this.#renames,
        removals: this.#removals,
        writes: [...writes, ...noted],
        applied: () => {
          applied();
          if (this.#hasLitter) parts.removeLater(this.#staging.discard());
        },
      };
    };
    return parts.change(decide, this.discard);
  }

  async #detached(selection: PartSelection): Promise<DetachedPart[]> {
    const { partName } = selection;
    const all = await listDetached(this.#context.schemaVersion);
    const found = all.filter(({ name, folderName }) =>
      name ? isSelected(selection, name, folderName) : folderName === partName,
    );
    if (partName !== undefined && found.length === 0)
      throw new MergeTreeError('BAD_DATA_PART_NAME', `There is no detached part ${partName}`);
    return found;
  }

  /** A part stays on its disk if this table has that one too, and is otherwise copied. */
  async #linked(owner: TableContext, source: TablePart): Promise<NewPart> {
    const { placement } = this.#context.schemaVersion;
    const part = await source.metadata();
    const disk = owner.schemaVersion.placement.diskOf(source.address.folderName);
    const room = placement.diskNames.includes(disk) ? undefined : await placement.requireRoom(part.sizeBytes);
    const linking = this.#link(
      owner.parts.pathOf(source.address.folderName),
      room?.prefix ?? placement.prefixFor(disk),
    );
    return { part, name: source.name, folderName: await linking.finally(room?.release) };
  }

  /** A staged copy that stores these columns as they read, unless the part does so already and has missed nothing. */
  async #settled(
    source: TablePart,
    schemaVersion: MutationPass['schemaVersion'],
    names: readonly string[],
    amendment?: Amendment,
  ): Promise<NewPart | undefined> {
    const unsettled = await unsettledColumns(source, schemaVersion.store.schema, names);
    if (unsettled.length === 0 && !amendment) return undefined;
    // Displacing a column may leave it missing.
    const stored = amendment
      ? schemaVersion.store.schema.columns.filter((column) => column.default).map(({ name }) => name)
      : [];
    const steps = [...(amendment?.cleared ?? []), ...materializing([...unsettled, ...stored])];
    return mutatePart(this.#context, {
      source,
      name: source.name,
      passes: [{ schemaVersion, displacements: amendment?.displacements, plans: [{ steps }] }],
      staging: this.#staging,
      stopIfUnwanted: () => throwIfCancelled(this.#signal),
    });
  }

  async #link(path: string, diskPrefix: string): Promise<string> {
    const { log, parts } = this.#context;
    const folderName = this.#staging.newFolder(diskPrefix);
    await linkPart(log.root, path, parts.pathOf(folderName), { sync: log.syncs });
    return folderName;
  }
}
