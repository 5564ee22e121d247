// While the lanes use every core, the thread that hands out work may wait milliseconds for one, and a lane with
// nothing to do waits with it. So splits are offered to all the lanes, many at a time, and they take them themselves.
import type { LaneHandle, Round, Unit } from './lane.js';
import type { Setup } from './setup.js';

function* roundsOf(assignments: Iterable<{ readonly unit: Unit }>, size: number, isShared: boolean): Generator<Round> {
  const units: Unit[] = [];
  const takeRound = (): Round => ({
    taken: new Int32Array(new SharedArrayBuffer(units.length * 4)),
    units: units.splice(0),
    isShared,
  });
  for (const { unit } of assignments) if (units.push(unit) === size) yield takeRound();
  if (units.length > 0) yield takeRound();
}

/** Keeps one round ahead of the lanes. It ends once the last is handed out, and leaves the waiting to `setup`. */
export async function handOutRounds(
  assignments: Iterable<{ readonly unit: Unit }>,
  size: number,
  lanes: readonly LaneHandle[],
  setup: Setup,
  checkCancelled: () => void,
): Promise<void> {
  const allTaken: Promise<unknown>[] = [];
  for (const round of roundsOf(assignments, size, lanes.length > 1)) {
    checkCancelled();
    const calls = lanes.map((lane) => setup.sentTo(lane).call('consumeRound', round));
    for (const call of calls) setup.include(call);
    // A lane ends a round only when it finds no unit left.
    allTaken.push(Promise.race(calls).catch(() => {}));
    if (allTaken.length > 1) await allTaken.shift();
    setup.throwIfFailed();
  }
}
