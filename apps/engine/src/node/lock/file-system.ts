import { realpathSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';

/** Linux's magic numbers, as in statfs(2), of the file systems that only one kernel mounts at a time. */
const LOCAL_TYPES = Object.values({
  ext: 0xef53,
  xfs: 0x58465342,
  btrfs: 0x9123683e,
  zfs: 0x2fc12fc1,
  f2fs: 0xf2f52010,
  bcachefs: 0xca451a4e,
  overlay: 0x794c7630,
  tmpfs: 0x01021994,
  ramfs: 0x858458f6,
  jfs: 0x3153464a,
  reiserfs: 0x52654973,
  nilfs: 0x3434,
  ubifs: 0x24051905,
  fat: 0x4d44,
  exfat: 0x2011bab0,
  ntfs: 0x7366746e,
});

/** Whether the folder is on a disk of this machine's. One of a kind that is not known, such as FUSE, may be shared. */
export function isLocal(path: string): boolean {
  try {
    const { type } = statfsSync(path);
    if (process.platform === 'linux') return LOCAL_TYPES.includes(type >>> 0);
    // Elsewhere the numbers mean nothing in themselves, and Windows gives none.
    if (process.platform === 'win32') return !realpathSync.native(path).startsWith('\\\\');
    return type === statfsSync(tmpdir()).type;
  } catch {
    return false;
  }
}
