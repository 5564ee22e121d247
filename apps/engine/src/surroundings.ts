import { hostname, release, type } from 'node:os';
import type { FunctionContext, Machine } from '@mt/functions';
import { type Clock, systemClock } from '@mt/table';

/** What functions know of the machine and the clock. It is plain data, so other threads are told the same. */
export type Surroundings = Pick<FunctionContext, 'machine' | 'heldTimeMs'>;

const machine: Machine = {
  hostName: hostname(),
  operatingSystem: `${type()} ${release()}`,
  startedAtMs: Date.now() - process.uptime() * 1000,
};

export function surroundingsOf({ clock }: { readonly clock: Clock }): Surroundings {
  return { machine, heldTimeMs: clock === systemClock ? undefined : clock.now() };
}
