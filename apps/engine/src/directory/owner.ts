// Who holds a directory's lock. A process number alone proves nothing: numbers are reused, and mean something else on
// another machine or in another container.
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { escapeFileName, unescapeFileName } from '@mt/bytes';

export interface Owner {
  readonly host: string;
  readonly boot: string;
  readonly namespace: string;
  readonly pid: string;
  readonly startTime: string;
}

const FIELDS = ['host', 'boot', 'namespace', 'pid', 'startTime'] as const;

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

const [STATE, START_TIME] = [0, 19];

export function thisProcess(): Owner {
  return {
    host: hostname(),
    boot: orEmpty(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8')).replace(/\W/g, ''),
    namespace: orEmpty(() => readlinkSync('/proc/self/ns/pid')).replace(/\D/g, ''),
    pid: String(process.pid),
    startTime: processFields('self')[START_TIME] ?? '',
  };
}

/** The owner is a file's name, so that one rename both checks the old owner and records the new. */
export function ownerFileName(owner: Owner): string {
  return FIELDS.map((field) => escapeFileName(owner[field])).join('-');
}

export function parseOwner(fileName: string): Owner | undefined {
  const [host, boot, namespace, pid, startTime, ...extra] = fileName.split('-').map(unescapeFileName);
  return startTime === undefined || extra.length > 0 || !/^\d+$/.test(pid)
    ? undefined
    : { host, boot, namespace, pid, startTime };
}

export function isRunning(pid: string): boolean {
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
  return processFields(pid)[STATE] !== 'Z';
}

export function isProvablyDead(owner: Owner): boolean {
  const self = thisProcess();
  if (owner.host !== self.host) return false;
  if (owner.boot !== self.boot) return owner.boot !== '' && self.boot !== '';
  if (owner.namespace !== self.namespace) return false;
  const startTime = processFields(owner.pid)[START_TIME];
  return !isRunning(owner.pid) || (startTime !== undefined && startTime !== owner.startTime);
}
