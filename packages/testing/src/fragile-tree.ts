// The files and folders of a `FragileDisk`, and what a power cut leaves of them.

export type Node =
  | { readonly kind: 'file'; bytes: Uint8Array; isSynced: boolean; isTorn?: boolean; safeBytes?: number }
  | { readonly kind: 'symlink'; readonly target: string }
  | FolderNode;

export interface FolderNode {
  readonly kind: 'folder';
  readonly entries: Map<string, Node>;
  /** The entries as a power cut would surely leave them. */
  readonly durable: Map<string, Node>;
}

/** Changes of names that reach the disk together, as both halves of a rename do. */
export type NameChange = readonly {
  readonly folder: FolderNode;
  readonly name: string;
  readonly node: Node | undefined;
  readonly old?: Node;
}[];

export const newFolder = (): FolderNode => ({ kind: 'folder', entries: new Map(), durable: new Map() });

export function applyTo(entries: Map<string, Node>, name: string, node: Node | undefined): void {
  if (node) entries.set(name, node);
  else entries.delete(name);
}

export function pathsIn(folder: FolderNode, prefix: string): string[] {
  return [...folder.entries].flatMap(([name, node]) => [
    prefix + name,
    ...(node.kind === 'folder' ? pathsIn(node, `${prefix}${name}/`) : []),
  ]);
}

/** A file that was not synced may be whole, cut short, or end in zeros. What it held before an append is safe. */
function tornCopy({ bytes, isSynced, isTorn, safeBytes = 0 }: Node & { kind: 'file' }, random: () => number): Node {
  if (isSynced || random() < 0.5) return { kind: 'file', bytes, isSynced: true, isTorn };
  const keptBytes = safeBytes + Math.floor((1 - random()) * (bytes.length - safeBytes) * 0.99);
  return {
    kind: 'file',
    bytes: random() < 0.5 ? bytes.slice().fill(0, keptBytes) : bytes.slice(0, keptBytes),
    isSynced: true,
    isTorn: bytes.length > 0,
  };
}

/** A copy of a tree, with the `pending` changes that survive. `random` decides how files are torn. */
export function treeAfterPowerCut(
  top: FolderNode,
  pending: readonly NameChange[],
  survives: (change: NameChange) => boolean,
  random: () => number,
): FolderNode {
  const survivors = new Map<FolderNode, Map<string, Node>>();
  function entriesOf(folder: FolderNode): Map<string, Node> {
    const entries = survivors.get(folder) ?? new Map(folder.durable);
    survivors.set(folder, entries);
    return entries;
  }
  for (const change of pending) {
    // A rename cannot reach the disk ahead of the name that it takes away.
    const isPossible = change.every(({ folder, name, old }) => !old || entriesOf(folder).get(name) === old);
    if (!survives(change) || !isPossible) continue;
    for (const { folder, name, node } of change) applyTo(entriesOf(folder), name, node);
  }

  // Each node is copied once, so that hard links stay one file.
  const copies = new Map<Node, Node>();
  function copy(node: Node): Node {
    if (node.kind === 'symlink') return node;
    const made = copies.get(node) ?? (node.kind === 'folder' ? copyFolder(node) : tornCopy(node, random));
    copies.set(node, made);
    return made;
  }
  function copyFolder(folder: FolderNode): FolderNode {
    const entries = new Map([...entriesOf(folder)].map(([name, node]) => [name, copy(node)]));
    return { kind: 'folder', entries, durable: new Map(entries) };
  }
  return copyFolder(top);
}
