// Who holds a directory's lock. A process number alone proves nothing: numbers are reused, and mean something else on
// another machine or in another container. Nor does a host's name, which two machines may share.
import { readFileSync, readlinkSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { escapeFileName, unescapeFileName } from '@mt/bytes';
import { callBeacon } from './beacon.js';
import { isLocal } from './file-system.js';

export interface Owner {
  readonly host: string;
  readonly boot: string;
  readonly namespace: string;
  readonly pid: string;
  readonly startTime: string;
  /** `local` if the directory was on its own disk, or else the device's number. Release 0.1.0 wrote neither this nor `token`. */
  readonly mount?: string;
  /** Tells this hold of the lock from any other, and names its socket. */
  readonly token?: string;
}

const FIELDS = ['host', 'boot', 'namespace', 'pid', 'startTime', 'mount', 'token'] as const;
const OLD_FIELD_COUNT = 5;
const LOCAL = 'local';
/** Leaves room in a file's name for the other fields. */
const MAX_HOST_CHARACTERS = 40;

export const BEACON_ENDING = '.socket';

/** Systems other than Linux lack these files. */
function orEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** The fields of `/proc/PID/stat` after the command's name, which may hold spaces. */
function processFields(pid: string): string[] {
  return orEmpty(() => readFileSync(`/proc/${pid}/stat`, 'utf8'))
    .replace(/^.*\) /s, '')
    .split(' ');
}

const STATE = 0;
const START_TIME = 19;

/** For a lock in `directory`, which exists. */
export function newOwner(directory: string): Owner {
  return {
    host: hostname().slice(0, MAX_HOST_CHARACTERS),
    boot: orEmpty(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8')).replace(/\W/g, ''),
    namespace: orEmpty(() => readlinkSync('/proc/self/ns/pid')).replace(/\D/g, ''),
    pid: String(process.pid),
    startTime: processFields('self')[START_TIME] ?? '',
    mount: isLocal(directory) ? LOCAL : String(statSync(directory).dev),
    // Loading the crypto module for a name would be felt at every start.
    token: Math.floor(Math.random() * 2 ** 52).toString(36),
  };
}

/** The owner is a file's name, so that one rename both checks the old owner and records the new. */
export function ownerFileName(owner: Owner): string {
  return FIELDS.map((field) => escapeFileName(owner[field] ?? '')).join('-');
}

export function parseOwner(fileName: string): Owner | undefined {
  const fields = fileName.split('-').map(unescapeFileName);
  const [host, boot, namespace, pid, startTime, mount, token] = fields;
  return [OLD_FIELD_COUNT, FIELDS.length].includes(fields.length) && /^\d+$/.test(pid)
    ? { host, boot, namespace, pid, startTime, mount, token }
    : undefined;
}

export const beaconName = ({ token = '' }: Owner): string => `${escapeFileName(token)}${BEACON_ENDING}`;

export function isRunning(pid: string): boolean {
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
  return processFields(pid)[STATE] !== 'Z';
}

/** Only one machine at a time has a disk as its own. A lock of release 0.1.0 does not say, and its host's name must do. */
function sharesDisk(owner: Owner, self: Owner): boolean {
  const wasLocal =
    owner.mount === undefined ? owner.host.slice(0, MAX_HOST_CHARACTERS) === self.host : owner.mount === LOCAL;
  return wasLocal && self.mount === LOCAL;
}

/** Asks the kernel about the owner of the lock in `status`. `self` is the owner that this process would be. */
export async function fateOf(owner: Owner, self: Owner, status: string): Promise<'alive' | 'dead' | 'unknown'> {
  const beacon = owner.token === undefined ? 'absent' : await callBeacon(status, beaconName(owner));
  if (beacon === 'answers') return 'alive';
  const areBootsKnown = owner.boot !== '' && self.boot !== '';
  if (areBootsKnown && owner.boot !== self.boot) return sharesDisk(owner, self) ? 'dead' : 'unknown';
  if (!areBootsKnown && !sharesDisk(owner, self)) return 'unknown';
  // Through another mount of a network's file system, a socket is another socket.
  if (beacon === 'silent' && owner.mount === self.mount) return 'dead';
  if (owner.namespace !== self.namespace || (process.platform === 'linux' && self.namespace === '')) return 'unknown';
  const startTime = processFields(owner.pid)[START_TIME];
  return !isRunning(owner.pid) || (startTime !== undefined && startTime !== owner.startTime) ? 'dead' : 'alive';
}
