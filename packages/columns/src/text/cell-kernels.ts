// Chooses the kernel that parses the cells of a type.

import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { SECONDS_PER_DAY, TIME_LIMITS } from '../time/calendar.js';
import type { TimeZone } from '../time/time-zone.js';
import { timeZoneOf } from '../time/time-zone.js';
import type { DataType, DateTime64Type, DateTimeType } from '../types/data-type.js';
import { scaleOf } from '../types/predicates.js';
import { storedRange } from '../types/stored-range.js';
import type { Value } from '../values/value.js';

export interface CellKernel {
  /** Takes addresses, and gives the number of rows that it listed in `declined`. */
  parse(cells: number, count: number, target: number, declined: number): number;
  /** Is told each value that the kernel declined and an exact parser took. */
  learn?(value: Value): void;
}

/** About a year. */
const PERIOD_SECONDS = 2 ** 25;
const ALL_SECONDS = 2 ** 40;

/**
 * Spans of local time with one offset each, as `parseTimeCells` takes them. Asking for a zone's rules is slow, so they
 * are learnt around the times that occur. The day on either side of a change is left to the exact parser.
 */
class OffsetSpans {
  table = new BigInt64Array();
  readonly #zone: TimeZone;
  readonly #periods = new Set<number>();

  constructor(zone: TimeZone) {
    this.#zone = zone;
    if (zone.fixedOffset !== undefined) this.#add(-ALL_SECONDS, ALL_SECONDS, zone.fixedOffset);
  }

  cover(moment: number): void {
    const period = Math.floor(moment / PERIOD_SECONDS);
    if (this.#zone.fixedOffset !== undefined || this.#periods.has(period)) return;
    this.#periods.add(period);
    const end = (period + 1) * PERIOD_SECONDS + SECONDS_PER_DAY;
    const transitions = this.#zone.transitions(period * PERIOD_SECONDS - SECONDS_PER_DAY, end);
    for (const [index, { at, offset }] of transitions.entries()) {
      const until = transitions[index + 1]?.at ?? end;
      this.#add(at + offset + SECONDS_PER_DAY, until + offset - SECONDS_PER_DAY, offset);
    }
  }

  #add(...span: [from: number, to: number, offset: number]): void {
    this.table = BigInt64Array.from([...span.map(BigInt), ...this.table]);
  }
}

function timeKernel(type: DateTimeType | DateTime64Type, sessionZone: string): CellKernel {
  const spans = new OffsetSpans(timeZoneOf(type, sessionZone));
  const scale = scaleOf(type);
  const unit = 10n ** BigInt(scale);
  const least = BigInt(TIME_LIMITS[type.kind].min);
  // The last second whose every tick fits.
  const most = (storedRange(type)[1] + 1n) / unit - 1n;
  return {
    parse: (cells, count, target, declined) =>
      withArena((arena) => {
        const table = arena.address(spans.table);
        const spanCount = spans.table.length / 3;
        return kernels.parseTimeCells(cells, count, scale, least, most, table, spanCount, type.width, target, declined);
      }),
    learn: (ticks) => spans.cover(Number(ticks) / 10 ** scale),
  };
}

export function cellKernelFor(type: DataType, sessionZone: string): CellKernel | undefined {
  switch (type.kind) {
    case 'Integer':
    case 'Decimal': {
      if (!type.element) return undefined;
      const [least, maxSigned] = storedRange(type);
      const most = type.element === 'u64' ? 2n ** 64n - 1n : maxSigned;
      return {
        parse: (cells, count, target, declined) =>
          kernels.parseScaledCells(cells, count, scaleOf(type), -least, most, type.width, target, declined),
      };
    }
    case 'Float':
      return {
        parse: (cells, count, target, declined) => kernels.parseFloatCells(cells, count, type.width, target, declined),
      };
    case 'Date':
    case 'Date32': {
      const [least, most] = storedRange(type);
      return {
        parse: (cells, count, target, declined) =>
          kernels.parseDateCells(cells, count, least, most, type.width, target, declined),
      };
    }
    case 'DateTime':
    case 'DateTime64':
      return timeKernel(type, sessionZone);
    case 'Time':
    case 'Time64':
      return {
        parse: (cells, count, target, declined) =>
          kernels.parseClockCells(cells, count, scaleOf(type), type.width, target, declined),
      };
    case 'BFloat16':
    case 'Bool':
    case 'Enum':
    case 'Interval':
    case 'UUID':
    case 'IPv4':
    case 'IPv6':
    case 'Nothing':
    case 'FixedString':
    case 'String':
    case 'AggregateFunction':
    case 'Array':
    case 'Map':
    case 'Tuple':
    case 'Nullable':
    case 'LowCardinality':
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
    case 'Unsupported':
      return undefined;
  }
}
