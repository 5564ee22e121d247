// Materialized views and Buffer tables find their tables and columns by name, so that a migration can swap those.
// While a RENAME leaves such a name vacant, they go by what `mergetree-renames.json` in the data root says of it:
//   {"<UUID of the view or Buffer>":{"source":{"name":"db.s","uuid":"…"},"columns":[["v","w"]]}}

import { CorruptDataError, MergeTreeError } from '@mt/bytes';
import type { Edit } from '../directory/edits.js';
import { readText } from '../directory/files.js';
import { displayName } from '../syntax/names.js';
import type { TableEntry } from './entry.js';
import type { CatalogOwner } from './owner.js';

const FILE = 'mergetree-renames.json';

/** A column that a view or a Buffer gives, and a name under which its target has known it. */
export type ColumnLink = readonly [given: string, stored: string];

export interface Links {
  /** The table that last had the name of the view's source. */
  readonly source?: { readonly name: string; readonly uuid: string };
  /** Newest first. */
  readonly columns?: readonly ColumnLink[];
}

type LinksById = Readonly<Record<string, Links>>;

/** A materialized view or a Buffer. */
export type Follower = Pick<TableEntry, 'name' | 'definition'>;

const idOf = ({ definition, name }: Follower): string => definition.uuid ?? displayName(name);

export class FollowedRenames {
  readonly #owner: () => CatalogOwner;
  #known: LinksById | undefined;

  constructor(owner: () => CatalogOwner) {
    this.#owner = owner;
  }

  async isEmpty(): Promise<boolean> {
    return Object.keys(await this.#all()).length === 0;
  }

  async of(follower: Follower): Promise<Links> {
    return (await this.#all())[idOf(follower)] ?? {};
  }

  /** Those of the views whose source's name that table was the last to leave. */
  async withSource(uuid: string | undefined, views: readonly TableEntry[]): Promise<TableEntry[]> {
    const linked = Object.entries(await this.#all()).filter(([, { source }]) => source && source.uuid === uuid);
    return views.filter((view) =>
      linked.some(([id, { source }]) => id === idOf(view) && view.source && displayName(view.source) === source?.name),
    );
  }

  /** Inside `catalog.change`: makes the edits, and stores the links with them, as `catalog.edit` does. */
  async edit(
    changes: ReadonlyMap<TableEntry, Links>,
    edits: readonly Edit[] = [],
    show: () => void = () => {},
  ): Promise<void> {
    const { catalog } = this.#owner();
    if (changes.size === 0) return catalog.edit(edits, show);
    const all = { ...(await this.#all()) };
    for (const [follower, links] of changes) all[idOf(follower)] = { ...all[idOf(follower)], ...links };
    await catalog.edit([{ path: FILE, text: JSON.stringify(all) }, ...edits], () => {
      this.#known = all;
      show();
    });
  }

  /** For each of the target's columns that has taken the place of a given one: the name that it is given under. */
  async givenNames(
    follower: Follower,
    given: readonly { readonly name: string }[],
    target: readonly { readonly name: string }[],
  ): Promise<Map<string, string>> {
    const { columns = [] } = await this.of(follower);
    const has = (list: typeof given, wanted: string): boolean => list.some(({ name }) => name === wanted);
    const names = new Map<string, string>();
    for (const { name } of columns.length > 0 ? given : []) {
      const link = columns.find(([from, to]) => from === name && has(target, to));
      if (!link || has(target, name)) continue;
      const [, stored] = link;
      if (has(given, stored) || names.has(stored))
        throw new MergeTreeError(
          'DUPLICATE_COLUMN',
          `Since a RENAME COLUMN, both ${name} and ${names.get(stored) ?? stored} of ${displayName(follower.name)} lead to the column ${stored}. Make it give only one of them`,
        );
      names.set(stored, name);
    }
    return names;
  }

  async #all(): Promise<LinksById> {
    if (this.#known) return this.#known;
    const { root, isReadonly } = this.#owner().log;
    const all = parseLinks((await readText(root, FILE)) ?? '{}', `${root.location}/${FILE}`);
    if (!isReadonly) this.#known ??= all;
    return this.#known ?? all;
  }
}

function parseLinks(text: string, file: string): LinksById {
  try {
    const all: LinksById = JSON.parse(text);
    if (Object.values(all).every(({ columns = [] }) => columns.every(Array.isArray))) return all;
  } catch {
    // Whatever the fault, the error below describes it.
  }
  const found = JSON.stringify(text.slice(0, 80));
  throw new CorruptDataError({ file, what: 'record of renames', expected: 'links by UUID', found });
}
