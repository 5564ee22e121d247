// Time zones come from the host's Intl, which can only be asked for the offset at one moment, and slowly.
// So each span of about a year is searched once for the moments at which the offset changes.

import { MergeTreeError } from '@mt/bytes';
import { ZONE_STEP_BITS } from '@mt/kernels/internal';
import type { DataType } from '../types/data-type.js';
import { SECONDS_PER_DAY, ZONED_SECONDS } from './calendar.js';
import { isTimeZoneName, offsetOfFixedName } from './zone-names.js';

const SPAN_SECONDS = 2 ** 25;
// Six days. No zone has changed its offset and changed it back in less.
const PROBE_SECONDS = 2 ** ZONE_STEP_BITS;
const STEPS_PER_SPAN = SPAN_SECONDS / PROBE_SECONDS;
const UTC_NAME = /^(Etc\/)?(UTC|UCT|GMT([-+]?0)?|Universal|Zulu|Greenwich|Factory)$/;
// Its sign is POSIX's: Etc/GMT-9 is ahead of UTC.
const WHOLE_HOURS_NAME = /^Etc\/GMT([-+]\d+)$/;

/** From the moment `at` on, local time is `offset` seconds ahead of UTC. */
export interface Transition {
  readonly at: number;
  readonly offset: number;
}

function offsetFormat(name: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  } catch (cause) {
    throw new MergeTreeError('BAD_ARGUMENTS', `Unknown time zone '${name}'`, { cause });
  }
}

function fixedOffsetOf(name: string): number | undefined {
  if (UTC_NAME.test(name)) return 0;
  const hours = WHOLE_HOURS_NAME.exec(name)?.[1];
  return hours === undefined ? offsetOfFixedName(name) : -Number(hours) * 3600;
}

/** Moments are seconds since 1970 in UTC. A local time is the moment at which a clock in UTC would read the same. */
export class TimeZone {
  readonly name: string;
  /** Set where the offset never changes. */
  readonly fixedOffset: number | undefined;
  #format: Intl.DateTimeFormat | undefined;
  readonly #spans = new Map<number, Transition[]>();
  readonly #steps = new Map<number, Int32Array>();

  constructor(name: string) {
    this.name = name;
    this.#format = isTimeZoneName(name) ? undefined : offsetFormat(name);
    this.fixedOffset = fixedOffsetOf(name);
  }

  offsetAt(moment: number): number {
    if (this.fixedOffset !== undefined) return this.fixedOffset;
    const transitions = this.#span(spanOf(moment));
    let index = transitions.length - 1;
    while (index > 0 && transitions[index].at > moment) index--;
    return transitions[index].offset;
  }

  toLocal(moment: number): number {
    return moment + this.offsetAt(moment);
  }

  /** As in ClickHouse, a local time that occurs twice, or never, gives the earlier of the two candidates. */
  toUtc(local: number): number {
    const candidates = [-SECONDS_PER_DAY, SECONDS_PER_DAY].map((shift) => local - this.offsetAt(local + shift));
    const exact = candidates.filter((moment) => this.toLocal(moment) === local);
    return Math.min(...(exact.length > 0 ? exact : candidates));
  }

  /** The first moment of a local day, which is later than midnight where the clocks skip that. */
  startOfDay(days: number): number {
    const midnight = days * SECONDS_PER_DAY;
    const moment = this.toUtc(midnight);
    return this.toLocal(moment) < midnight ? midnight - this.offsetAt(moment) : moment;
  }

  /** The offsets in force between two moments, in order. The first entry is at `from`. */
  transitions(from: number, to: number): Transition[] {
    const found = [{ at: from, offset: this.offsetAt(from) }];
    if (this.fixedOffset !== undefined) return found;
    for (let span = spanOf(from); span <= spanOf(to); span++) {
      found.push(
        ...this.#span(span)
          .slice(1)
          .filter(({ at }) => at > from && at <= to),
      );
    }
    return found;
  }

  /** The offsets between two moments, and some more, as the steps of a kernel's `ClockTable`. */
  steps(from: number, to: number): { firstStep: number; pieces: Int32Array[] } {
    if (this.fixedOffset !== undefined)
      return { firstStep: 0, pieces: [Int32Array.of(this.fixedOffset, 0, this.fixedOffset)] };
    const first = spanOf(from);
    const pieces = Array.from({ length: spanOf(to) - first + 1 }, (_, index) => this.#stepsOf(first + index));
    return { firstStep: first * STEPS_PER_SPAN, pieces };
  }

  #stepsOf(span: number): Int32Array {
    const known = this.#steps.get(span);
    if (known) return known;
    const steps = new Int32Array(STEPS_PER_SPAN * 3);
    for (let step = 0; step < STEPS_PER_SPAN; step++) {
      const start = span * SPAN_SECONDS + step * PROBE_SECONDS;
      const transitions = this.#span(span).filter(({ at }) => at < start + PROBE_SECONDS);
      const last = transitions[transitions.length - 1];
      const first = transitions.findLast(({ at }) => at <= start) ?? last;
      steps.set([first.offset, Math.max(last.at - start, 0), last.offset], step * 3);
    }
    this.#steps.set(span, steps);
    return steps;
  }

  #span(span: number): Transition[] {
    const known = this.#spans.get(span);
    if (known) return known;
    const start = span * SPAN_SECONDS;
    const transitions = [{ at: start, offset: this.#askOffset(start) }];
    for (let probe = start + PROBE_SECONDS; probe <= start + SPAN_SECONDS; probe += PROBE_SECONDS) {
      const offset = this.#askOffset(probe);
      if (offset !== transitions[transitions.length - 1].offset)
        transitions.push({ at: this.#firstMomentOf(offset, probe), offset });
    }
    this.#spans.set(span, transitions);
    return transitions;
  }

  #firstMomentOf(offset: number, probe: number): number {
    let moment = probe;
    for (let step = PROBE_SECONDS / 2; step >= 1; step /= 2)
      if (this.#askOffset(moment - step) === offset) moment -= step;
    return moment;
  }

  #askOffset(moment: number): number {
    this.#format ??= offsetFormat(this.name);
    const match = /GMT([-+−])(\d+):(\d+)(?::(\d+))?/.exec(this.#format.format(moment * 1000));
    if (!match) return 0;
    const [, sign, hours, minutes, seconds = 0] = match;
    return (sign === '+' ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }
}

function spanOf(moment: number): number {
  const { min, max } = ZONED_SECONDS;
  return Math.floor(Math.min(Math.max(moment, min), max) / SPAN_SECONDS);
}

const zones = new Map<string, TimeZone>();

/**
 * The zone with a name such as `Europe/Berlin`. It takes any that Intl does, since a stored type may have one.
 * A name that a user gives goes through `checkTimeZoneName` first.
 */
export function timeZoneNamed(name: string): TimeZone {
  const zone = zones.get(name) ?? new TimeZone(name);
  zones.set(name, zone);
  return zone;
}

/** The zone of a type: its own if it names one, or else the session's. */
export function timeZoneOf(type: DataType, sessionZone: string): TimeZone {
  return timeZoneNamed(('timeZone' in type && type.timeZone) || sessionZone);
}
