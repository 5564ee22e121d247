// A table's folder and schema, as any thread sees them.
import { type Folder, type Portable, RecentlyUsed, revive } from '@mt/bytes';
import { interruptible, interruptibleRecipe } from '@mt/storage/internal';
import type { VersionedPlan } from './mutations/mutation.js';
import type { CachedScan } from './scan/block-cache.js';
import type { TableSchema } from './schema.js';

export interface TableStore {
  readonly folder: Folder;
  readonly schema: TableSchema;
  /** Mutations that are not done, whose updates and deletes are to be applied to rows as they are read. */
  readonly pending?: readonly VersionedPlan[];
  /** Only queries have one. Merges, mutations and checks always read the files. */
  readonly cache?: CachedScan;
  /** Only for writing parts: see `Stepper`. */
  readonly pause?: () => Promise<void> | undefined;
}

/** The same, but that requests to a remote disk are given up once `checkCancelled` throws. */
export function interruptibleStore(store: TableStore, checkCancelled: (() => void) | undefined): TableStore {
  if (!checkCancelled) return store;
  const { portable } = store.folder;
  const isLocal = portable && interruptibleRecipe(portable, checkCancelled) === portable;
  return isLocal ? store : { ...store, folder: interruptible(store.folder, checkCancelled) };
}

export interface StoreRecipe {
  /** Differs each time a table is opened, so that a thread compiles its schema once. Without it, the schema is not kept. */
  readonly id?: string;
  readonly folder: Portable<Folder>;
  readonly schema: Portable<TableSchema>;
}

/** `interruptibleStore` for another thread. It holds for as long as the caller keeps `checkCancelled`. */
export function interruptibleStoreRecipe(recipe: StoreRecipe, checkCancelled: (() => void) | undefined): StoreRecipe {
  return checkCancelled ? { ...recipe, folder: interruptibleRecipe(recipe.folder, checkCancelled) } : recipe;
}

const schemas = new RecentlyUsed<TableSchema>(64);

export async function reviveStore({ id, folder, schema }: StoreRecipe): Promise<TableStore> {
  if (id === undefined) return { folder: await revive(folder), schema: await revive(schema) };
  return { folder: await revive(folder), schema: schemas.get(id) ?? schemas.keep(id, await revive(schema)) };
}
