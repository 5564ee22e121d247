import type { FunctionContext } from '@mt/functions';
import { systemClock } from '@mt/table';
import type { Services } from '../interfaces/context.js';

/** What functions know of the machine and the clock. It is plain data, so other threads are told the same. */
export type Surroundings = Pick<FunctionContext, 'machine' | 'heldTimeMs'>;

export function surroundingsOf({ clock, host }: Pick<Services, 'clock' | 'host'>): Surroundings {
  return { machine: host.machine, heldTimeMs: clock === systemClock ? undefined : clock.now() };
}
