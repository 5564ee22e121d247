// All that SQL has defined lies in one file, so that a statement changes several entities at once or none.
import { encodeUtf8, MergeTreeError, Mutex, toHex, writeWholeFile } from '@mt/bytes';
import { childNamed, EMPTY_CONFIG } from '../config/config.js';
import type { Instance } from '../context/instance.js';
import { readText, renameDurably, requireWritable } from '../directory/files.js';
import type { Entity } from './entities.js';
import type { AccessState } from './user-rights.js';
import { configuredEntities } from './users-config.js';
import { usersConfigOf } from './users-file.js';

const FILE = 'mergetree-access.json';
const VERSION = 1;

async function checksumOf(entities: readonly Entity[]): Promise<string> {
  return toHex(new Uint8Array(await crypto.subtle.digest('SHA-256', encodeUtf8(JSON.stringify(entities)).slice())));
}

/** A file that cannot be trusted lets nobody in. */
async function decode(text: string | undefined): Promise<Entity[]> {
  if (text === undefined) return [];
  const damage = (problem: string): MergeTreeError => new MergeTreeError('CORRUPTED_DATA', `${FILE} ${problem}`);
  let stored: { version?: number; entities?: Entity[]; checksum?: string } | null;
  try {
    stored = JSON.parse(text);
  } catch {
    throw damage('is not valid JSON');
  }
  if (stored?.version !== VERSION) throw damage(`is not of version ${VERSION}`);
  if (!stored.entities || stored.checksum !== (await checksumOf(stored.entities)))
    throw damage('does not match its checksum');
  return stored.entities;
}

class AccessStore {
  readonly #instance: Instance;
  readonly #mutex = new Mutex();
  #configured: readonly Entity[] | undefined;
  #text: string | undefined;
  #state: AccessState | undefined;

  constructor(instance: Instance) {
    this.#instance = instance;
  }

  /** The same object until something changes. Beside a live writer, the file is read each time. */
  async state(): Promise<AccessState> {
    return this.#state && !this.#instance.log.isReadonly ? this.#state : this.#mutex.run(() => this.#load());
  }

  change(work: (entities: readonly Entity[]) => Promise<readonly Entity[]>): Promise<void> {
    const { log } = this.#instance;
    return this.#mutex.run(async () => {
      requireWritable(log);
      const all = await work((await this.#load()).entities);
      const touched = this.#configured?.find((entity) => !all.includes(entity));
      if (touched)
        throw new MergeTreeError(
          'ACCESS_STORAGE_READONLY',
          `The ${touched.kind} ${touched.name} is defined in the configuration, so SQL cannot change it`,
        );
      const entities = all.filter(({ isConfigured }) => !isConfigured);
      const text = `${JSON.stringify({ version: VERSION, checksum: await checksumOf(entities), entities }, undefined, 1)}\n`;
      await log.root.remove(`${FILE}.tmp`);
      await writeWholeFile(log.root, `${FILE}.tmp`, encodeUtf8(text), { sync: log.syncs });
      try {
        await renameDurably(log, `${FILE}.tmp`, FILE);
      } catch (error) {
        this.#state = undefined;
        throw error;
      }
      this.#keep(text, entities);
    });
  }

  async #load(): Promise<AccessState> {
    const { config, configPath, host, log } = this.#instance;
    this.#configured ??= await configuredEntities(await usersConfigOf(config, configPath, host));
    const text = await readText(log.root, FILE);
    return this.#state && text === this.#text ? this.#state : this.#keep(text, await decode(text));
  }

  #keep(text: string | undefined, stored: readonly Entity[]): AccessState {
    const section = childNamed(this.#instance.config, 'access_control_improvements') ?? EMPTY_CONFIG;
    const hidesFromOthers = /^(0|false)$/.test(
      childNamed(section, 'users_without_row_policies_can_read_rows')?.text ?? '',
    );
    this.#text = text;
    this.#state = { entities: [...(this.#configured ?? []), ...stored], hidesFromOthers };
    return this.#state;
  }
}

/** By the catalog, which a temporary table's copy of the instance shares. */
const stores = new WeakMap<object, AccessStore>();

export function storeOf(instance: Instance): AccessStore {
  const store = stores.get(instance.catalog) ?? new AccessStore(instance);
  stores.set(instance.catalog, store);
  return store;
}
