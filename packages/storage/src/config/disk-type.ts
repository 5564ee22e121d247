import type { Disk } from '../disk.js';
import type { Section } from './section.js';

export interface DiskSurroundings {
  /** Where relative paths start. */
  readonly basePath: string;
  readonly isReadonly: boolean;
  /** Throws to refuse a redirect. With `true`, the host may see requests signed. */
  readonly vetRedirect?: (to: URL, from: URL) => boolean;
  findDisk(name: string): Promise<Disk>;
}

/** A kind of disk, which the configuration or `disk(…)` asks for by its `type`. */
export interface DiskType {
  readonly name: string;
  create(name: string, section: Section, surroundings: DiskSurroundings): Disk | Promise<Disk>;
}

/** ClickHouse spells an object store's type in one word or in three. */
export function diskTypeOf(section: Section): string {
  const type = section.text('type') ?? 'local';
  if (type !== 'object_storage') return type;
  const store = section.required('object_storage_type');
  const metadata = section.text('metadata_type') ?? 'local';
  return metadata === 'local' && store !== 'local' ? store : `${store}_${metadata}`;
}
