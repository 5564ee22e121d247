import type { DiskLedger, StoragePolicy, Volume } from '@mt/storage';
import { type OwnTable, ownTable } from './own-table.js';

const MAX_BYTES = 2n ** 64n - 1n;
const bytesOf = (count: number): bigint => (count === Infinity ? MAX_BYTES : BigInt(Math.floor(count)));

/** What cannot be set up is left out. The tables that need it say why. */
async function sound<Item>(items: readonly Promise<Item>[]): Promise<Item[]> {
  return (await Promise.allSettled(items)).flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
}

export const disks: OwnTable = ownTable<DiskLedger>(
  {
    name: ['String', ({ disk }) => disk.name],
    path: ['String', ({ disk }) => `${disk.root.location}/`],
    free_space: ['UInt64', async (ledger) => bytesOf((await ledger.space()).freeBytes)],
    total_space: ['UInt64', async (ledger) => bytesOf((await ledger.space()).totalBytes)],
    unreserved_space: ['UInt64', async (ledger) => bytesOf((await ledger.space()).unreservedBytes)],
    keep_free_space: ['UInt64', ({ keepFreeBytes }) => bytesOf(keepFreeBytes)],
    type: ['String', ({ disk }) => (disk.capabilities.remote ? 'ObjectStorage' : 'Local')],
    is_remote: ['UInt8', ({ disk }) => disk.capabilities.remote],
  },
  ({ instance: { storage } }) => sound(storage.diskNames.map((name) => storage.disk(name))),
);

export const storagePolicies: OwnTable = ownTable<{ policy: StoragePolicy; volume: Volume }>(
  {
    policy_name: ['String', ({ policy }) => policy.name],
    volume_name: ['String', ({ volume }) => volume.name],
    volume_priority: ['UInt64', ({ policy, volume }) => BigInt(policy.volumes.indexOf(volume) + 1)],
    disks: ['Array(String)', ({ volume }) => volume.disks.map(({ disk }) => disk.name)],
    volume_type: ['String', () => 'JBOD'],
    max_data_part_size: [
      'UInt64',
      ({ volume: { options } }) => (options.maxPartBytes === Infinity ? 0n : bytesOf(options.maxPartBytes)),
    ],
    move_factor: ['Float32', ({ policy }) => policy.moveFactor],
    prefer_not_to_merge: ['UInt8', ({ volume }) => volume.options.prefersNotToMerge],
    perform_ttl_move_on_insert: ['UInt8', ({ volume }) => volume.options.takesInserts],
    load_balancing: ['String', ({ volume }) => volume.options.loadBalancing.toUpperCase()],
  },
  async ({ instance: { storage } }) => {
    const policies = await sound(storage.policyNames.map((name) => storage.policy(name)));
    return policies.flatMap((policy) => policy.volumes.map((volume) => ({ policy, volume })));
  },
);
