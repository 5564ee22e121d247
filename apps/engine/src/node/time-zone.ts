import { readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { MergeTreeError } from '@mt/bytes';
import { isTimeZoneName, timeZoneNames } from '@mt/columns';
import { zoneOfPosixRule } from './posix-time-zone.js';

const SYSTEM_FILE = '/etc/localtime';

function zoneNamed(text: string): string | undefined {
  const name = text.replace(/^(.*zoneinfo[^/]*\/)?(posix\/)?/, '');
  if (name === 'Etc/UTC') return 'UTC';
  return isTimeZoneName(name) ? name : [...timeZoneNames()].find((each) => each.toLowerCase() === name.toLowerCase());
}

function orUndefined(read: () => string): string | undefined {
  try {
    return read();
  } catch {
    // Not every system keeps its zone in a file.
    return undefined;
  }
}

/** A zone's file is mostly a link to its name. */
function zoneOfLink(path: string): string | undefined {
  return (
    zoneNamed(orUndefined(() => readlinkSync(path)) ?? '') ?? zoneNamed(orUndefined(() => realpathSync(path)) ?? '')
  );
}

/** Its last line is the rule in force, in the POSIX form (RFC 8536). */
function zoneOfContent(path: string): string | undefined {
  const rule = /\n(.+)\n$/.exec(orUndefined(() => readFileSync(path, 'latin1')) ?? '')?.[1];
  return rule && zoneOfPosixRule(rule);
}

/** Intl is asked late, since starting it takes longer than opening a database. An empty TZ confuses it. */
function systemZone(): string {
  const askIntl = (): string | undefined =>
    process.env.TZ === undefined ? zoneNamed(new Intl.DateTimeFormat().resolvedOptions().timeZone ?? '') : undefined;
  return zoneOfLink(SYSTEM_FILE) ?? askIntl() ?? zoneOfContent(SYSTEM_FILE) ?? 'UTC';
}

/** The machine's zone. TZ may be a name, a file, or a rule in the POSIX form. An empty one says nothing. */
export function hostTimeZone(): string {
  const given = process.env.TZ?.replace(/^:/, '');
  if (!given) return systemZone();
  const zone =
    zoneNamed(given) ?? (given.startsWith('/') ? (zoneOfLink(given) ?? zoneOfContent(given)) : zoneOfPosixRule(given));
  if (zone) return zone;
  if (given === SYSTEM_FILE) return systemZone();
  const advice = "Set it, or the option timeZone, to a name such as 'Europe/London'";
  throw new MergeTreeError('BAD_ARGUMENTS', `The environment's TZ, '${given}', stands for no time zone. ${advice}`);
}
