import { StoragePolicy } from '../policies/policy.js';
import type { DiskLedger } from '../policies/reservations.js';
import { Volume } from '../policies/volume.js';
import type { Section } from './section.js';

async function maxPartBytesOf(section: Section, disks: readonly DiskLedger[]): Promise<number | undefined> {
  const ratio = section.number('max_data_part_size_ratio');
  if (!ratio) return section.number('max_data_part_size_bytes') || undefined;
  const spaces = await Promise.all(disks.map((ledger) => ledger.space()));
  return (ratio * spaces.reduce((total, { totalBytes }) => total + totalBytes, 0)) / disks.length;
}

async function volumeOf(name: string, section: Section, disks: readonly DiskLedger[]): Promise<Volume> {
  const loadBalancing = section.text('load_balancing') ?? 'round_robin';
  if (loadBalancing !== 'round_robin' && loadBalancing !== 'least_used')
    throw section.invalid('load_balancing', 'round_robin or least_used');
  return new Volume(name, disks, {
    loadBalancing,
    maxPartBytes: await maxPartBytesOf(section, disks),
    prefersNotToMerge: section.flag('prefer_not_to_merge'),
    takesInserts: section.flag('perform_ttl_move_on_insert'),
  });
}

/** Volumes go by `volume_priority`, and those without one follow in the order that they are written. */
export async function policyOf(
  name: string,
  section: Section,
  findDisk: (name: string) => Promise<DiskLedger>,
): Promise<StoragePolicy> {
  const all = section.section('volumes');
  const ranked: { volume: Volume; priority: number }[] = [];
  for (const volumeName of all.names) {
    const own = all.section(volumeName);
    const priority = own.number('volume_priority') ?? Number.MAX_SAFE_INTEGER;
    if (priority < Number.MAX_SAFE_INTEGER && ranked.some((other) => other.priority === priority))
      throw own.invalid('volume_priority', "different from the other volumes'");
    ranked.push({
      priority,
      volume: await volumeOf(volumeName, own, await Promise.all(own.texts('disk').map(findDisk))),
    });
  }
  const volumes = ranked.sort((left, right) => left.priority - right.priority).map(({ volume }) => volume);
  return new StoragePolicy(name, volumes, section.number('move_factor'));
}
