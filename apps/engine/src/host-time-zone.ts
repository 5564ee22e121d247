import { readlinkSync } from 'node:fs';

/** The machine's zone. Intl is asked last, since starting it takes longer than opening a database. */
export function hostTimeZone(): string {
  const { TZ } = process.env;
  if (TZ && /^(UTC|[A-Z][a-z]+\/[\w+/-]+)$/.test(TZ)) return TZ;
  try {
    const linked = TZ === undefined ? readlinkSync('/etc/localtime').split('zoneinfo/')[1] : undefined;
    if (linked) return linked === 'Etc/UTC' ? 'UTC' : linked;
  } catch {
    // Not every system keeps its zone as a link.
  }
  return new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
}
