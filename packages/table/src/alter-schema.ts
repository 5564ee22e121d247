// Gives a table a new schema, rewriting its parts only if their rows would otherwise read differently.
import { type Mutex, mapInBatches, type SharedLock, throwIfCancelled } from '@mt/bytes';
import type { TableContext } from './context.js';
import type { Mutator } from './mutations/mutator.js';
import { settlingMutation, unsettledColumns } from './mutations/settle.js';
import type { AlterOptions } from './options.js';
import { noteForDetached } from './partitions/amendments.js';
import { makeFolders } from './prepare-folder.js';
import type { SchemaVersion } from './schema-version.js';

export interface AlteredTable {
  readonly context: TableContext;
  readonly mutator: Mutator;
  readonly schemaLock: SharedLock;
  readonly mutex: Mutex;
}

async function hasUnsettledPart(
  { parts, schemaVersion }: TableContext,
  names: readonly string[],
  next: SchemaVersion,
): Promise<boolean> {
  const { active } = parts;
  const letGo = parts.hold(active);
  const found = await mapInBatches(active, (part) =>
    unsettledColumns(part, schemaVersion.store.schema, names, next.store.schema),
  ).finally(letGo);
  return found.some(({ length }) => length > 0);
}

export async function alterSchema(
  table: AlteredTable,
  schemaVersion: SchemaVersion,
  options: AlterOptions,
): Promise<void> {
  const { context, mutator, schemaLock, mutex } = table;
  const { mutation, displacements = [], settles = [], writes = [], signal } = options;
  const applied = (): void => {
    context.schemaVersion = schemaVersion;
    options.applied?.();
  };
  // An insert under way may yet leave such a column unsettled.
  const redefinesColumn = context.schemaVersion.store.schema.columns.some(({ name }) => settles.includes(name));
  // A mutation that is only scheduled was asked for under the old schema, and must act as it would have then.
  const isUnaffected = (name: string): boolean =>
    schemaVersion.store.schema.columns.some((column) => column.name === name && !column.default?.inputs.length);
  const followsMutations = options.changesMeaning || redefinesColumn || !settles.every(isUnaffected);

  async function swapIfSettled(): Promise<boolean> {
    if ((followsMutations && mutator.hasPending) || (await hasUnsettledPart(context, settles, schemaVersion)))
      return false;
    const decide = () => {
      throwIfCancelled(signal);
      return { writes, applied };
    };
    await context.log.commit([context.parts.change(decide)]);
    return true;
  }

  async function rewriteParts(): Promise<void> {
    if (!mutation && (await mutex.run(swapIfSettled, signal))) return;
    const noted = await noteForDetached(context, displacements, mutation?.plan.steps ?? []);
    const transition = { schemaVersion, displacements, settles, writes: [...writes, ...noted], applied };
    await mutator.run(mutation ?? settlingMutation(settles), signal, transition);
  }

  if (schemaVersion.placement.diskNames.length > context.schemaVersion.placement.diskNames.length)
    await makeFolders({ ...context, schemaVersion });
  const isDone = !mutation && !redefinesColumn && (await mutex.run(swapIfSettled, signal));
  if (!isDone) await schemaLock.exclusively(rewriteParts, signal);
}
