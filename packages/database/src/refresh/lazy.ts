import { lazyModule } from '@mt/bytes/internal';
import type { TableEntry } from '../catalog/entry.js';
import type { Instance } from '../context/instance.js';
import type { FileAccess } from '../interfaces/files.js';

const keepRefreshed = lazyModule(() => import('./refreshers.js'))('keepRefreshed');

/** Starts the schedule of a refreshable view. Any other table is left alone. */
export async function startIfRefreshable(instance: Instance, entry: TableEntry, files: FileAccess): Promise<void> {
  if (entry.refresh) await keepRefreshed(instance, entry, files);
}
