import type { Call } from '../define/call.js';

/** Whether a date that its type cannot hold wraps or saturates as in ClickHouse, instead of being an error. */
export function wrapsDates({ context }: Call): boolean {
  return Boolean(context.wrapsDates) || context.settings?.date_time_overflow_behavior === 'ignore';
}
