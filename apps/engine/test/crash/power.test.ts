import { expect, test } from 'vitest';
import {
  cutsDuring,
  DETACHED,
  diskAfter,
  LOSES_ALL,
  LOSES_NOTHING,
  litterAfterWrite,
  openOn,
  PowerCuts,
  recordedRemovals,
  seeded,
  stateOf,
  stateOn,
} from './harness.js';
import { SCENARIOS } from './scenarios.js';

const seed = Number(process.env.MT_SEED ?? 1);

test.each(SCENARIOS.map(([setUp, sql]) => [sql, setUp]))(
  'a power cut at every call of %s, and of the recovery',
  async (sql, setUp) => {
    const base = await diskAfter(setUp);
    const oldState = await stateOn(base.afterPowerCut(LOSES_NOTHING));
    const random = seeded(seed);
    const { cuts, newState } = await cutsDuring(base, sql, [LOSES_ALL, LOSES_NOTHING, random]);
    expect(cuts.length).toBeGreaterThan(3);
    const seen = new Set();
    for (const { disk, isAcknowledged, isClosed, place } of cuts) {
      if (isClosed) expect(await recordedRemovals(disk)).toEqual([]);
      const readOnly = await stateOn(disk, { readonly: true });
      const again = new PowerCuts(disk, [random]);
      disk.beforeCall = (call) => void again.take({ place: `${place}, then before ${call.kind} ${call.path}` });
      const database = await openOn(disk);
      disk.beforeCall = () => undefined;
      const state = await stateOf(database);
      expect(isAcknowledged ? [newState] : [oldState, newState], place).toContain(state);
      expect(readOnly.split(DETACHED)[0], `${place}, read-only`).toBe(state.split(DETACHED)[0]);
      expect(await litterAfterWrite(database, disk), place).toEqual([]);
      for (const [key, second] of again.disks) {
        if (!seen.has(state + key)) expect(await stateOn(second.disk), second.place).toBe(state);
        seen.add(state + key);
      }
    }
  },
);
