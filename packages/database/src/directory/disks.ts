// Which disks a table lies on: by `storage_policy = 'name'`, `disk = 'name'` or `disk = disk(type = …)`.

import { decodeUtf8, encodeUtf8, type Folder, MergeTreeError, toHex } from '@mt/bytes';
import { type Call, type Expression, formatExpression } from '@mt/sql';
import type { Config, DiskCatalog, StoragePolicy } from '@mt/storage';
import { hideNamedSecrets } from '../config/secrets.js';
import type { Definition } from '../syntax/definition.js';
import { listOrEmpty, parseStored, readText } from './files.js';
import { databaseNames, namesInFolder, readDatabase, tableFile } from './layout.js';

function settingOf({ storage }: Definition, name: string): Expression | undefined {
  return storage.settings.findLast((setting) => setting.name === name)?.value;
}

export function inlineDiskOf(definition: Definition): Call | undefined {
  const value = settingOf(definition, 'disk');
  return value?.kind === 'call' ? value : undefined;
}

async function textOf(node: Expression, storage: DiskCatalog): Promise<string> {
  if (node.kind === 'call' && node.name === 'disk') return defineDisk(node, storage);
  if (node.kind === 'identifier') return node.parts.join('.');
  if (node.kind !== 'literal')
    throw new MergeTreeError('BAD_ARGUMENTS', 'A disk is given by a name, or as disk(name = value, …)');
  return node.value instanceof Uint8Array ? decodeUtf8(node.value) : String(node.value);
}

/** Gives the disk's name. The same text always makes the same disk, whatever name the text asks for. */
async function defineDisk(call: Call, storage: DiskCatalog): Promise<string> {
  const config: Record<string, Config[string]> = {};
  for (const argument of call.args) {
    const [key, value] = argument.kind === 'call' && argument.name === 'equals' ? argument.args : [];
    if (key?.kind !== 'identifier')
      throw new MergeTreeError('BAD_ARGUMENTS', 'Each argument of disk() must be name = value');
    config[key.parts.join('.')] = await textOf(value, storage);
  }
  const hash = await crypto.subtle.digest('SHA-256', encodeUtf8(hideNamedSecrets(formatExpression(call))).slice());
  const name = `__inline_${toHex(new Uint8Array(hash, 0, 8))}`;
  storage.define(name, config);
  return name;
}

/** Gives nothing for a table that lies in the data directory alone. */
export async function policyOf(definition: Definition, storage: DiskCatalog): Promise<StoragePolicy | undefined> {
  const [disk, policy] = ['disk', 'storage_policy'].map((name) => settingOf(definition, name));
  if (disk && policy)
    throw new MergeTreeError('BAD_ARGUMENTS', 'A table takes the setting disk or storage_policy, not both');
  const found = await (disk
    ? storage.policyOfDisk(await textOf(disk, storage))
    : storage.policy(policy ? await textOf(policy, storage) : 'default'));
  const [{ disks, options }, ...later] = found.volumes;
  const isPlain = later.length + disks.length === 1 && disks[0].disk.name === 'default' && disks[0].keepFreeBytes === 0;
  return isPlain && options.maxPartBytes === Infinity && !options.prefersNotToMerge ? undefined : found;
}

/** An interrupted change may name a disk that only some table's definition describes. */
export async function defineInlineDisks(
  root: Folder,
  storage: DiskCatalog,
  otherFolders: readonly string[],
): Promise<void> {
  const files: string[] = [];
  for (const database of await databaseNames(root))
    for (const folder of (await readDatabase(root, database))?.folders ?? [])
      files.push(...(await namesInFolder(root, folder)).map((name) => tableFile(folder, name)));
  for (const folder of otherFolders)
    files.push(...(await listOrEmpty(root, folder)).map(({ name }) => `${folder}/${name}`));
  for (const file of files) {
    const text = (await readText(root, file)) ?? '';
    const disk = text.includes('disk(') ? inlineDiskOf(parseStored(text, file) as Definition) : undefined;
    if (disk) await defineDisk(disk, storage);
  }
}
