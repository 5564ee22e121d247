// The text of a Time or a Time64: `[-]hhh:mm:ss[.fraction]`.
import { TIME_LIMITS } from '../time/calendar.js';

const MAX_SECONDS = TIME_LIMITS.Time.max;
const CLOCK_TIME = /^(-?)(?:(?:(\d{1,3}):(\d\d)|(\d\d?)):(\d\d)|(\d\d?))(?:\.(\d*))?$/;

/** A sign, three digits of hours, and the rest. */
export const MAX_CLOCK_CHARACTERS = 20;

/** As in ClickHouse, a value past 999:59:59 shows as that. */
export function formatClockTime(ticks: bigint, scale: number): string {
  const size = ticks < 0n ? -ticks : ticks;
  const unit = 10n ** BigInt(scale);
  const seconds = Math.min(Number(size / unit), MAX_SECONDS);
  const fields = [seconds / 3600, (seconds / 60) % 60, seconds % 60];
  const clock = fields.map((field) => String(Math.floor(field)).padStart(2, '0')).join(':');
  return `${ticks < 0n ? '-' : ''}${clock}${scale > 0 ? `.${String(size % unit).padStart(scale, '0')}` : ''}`;
}

/** Gives `undefined` for a number that no time of day has. */
export function clockTextOfSeconds(seconds: number, scale: number): string | undefined {
  if (!(Math.abs(seconds) < MAX_SECONDS + 1)) return undefined;
  return formatClockTime(BigInt(Math.round(seconds * 10 ** scale)), scale);
}

/**
 * Gives ticks. The hours, or the hours and the minutes, may be left out. `scale` is absent for a Time, which takes a
 * fraction only where it `cutsDigits`. Unless `exact`, minutes and seconds may pass 59.
 */
export function parseClockTime(
  text: string,
  scale: number | undefined,
  { exact, cutsDigits }: { readonly exact?: boolean; readonly cutsDigits?: boolean },
): bigint | undefined {
  const match = CLOCK_TIME.exec(text);
  if (!match) return undefined;
  const [, sign, hours = '0', laterMinutes, firstMinutes, laterSeconds, firstSeconds, fraction] = match;
  if (scale === undefined && fraction !== undefined && !cutsDigits) return undefined;
  if (exact && (Number(laterMinutes) > 59 || Number(laterSeconds) > 59)) return undefined;
  const digits = fraction ?? '';
  const kept = scale ?? 0;
  if (exact && !cutsDigits && /[1-9]/.test(digits.slice(kept))) return undefined;
  const minutes = Number(hours) * 60 + Number(laterMinutes ?? firstMinutes ?? 0);
  const seconds = Math.min(minutes * 60 + Number(laterSeconds ?? firstSeconds), MAX_SECONDS);
  return BigInt(`${sign}${seconds}${digits.slice(0, kept).padEnd(kept, '0')}`);
}
