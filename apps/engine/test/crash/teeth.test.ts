// The power cuts would prove nothing if they could not tell a missing sync. So each sync is left out in turn.
import { expect, test } from 'vitest';
import {
  cutsDuring,
  diskAfter,
  LOSES_ALL,
  LOSES_NOTHING,
  litterAfterWrite,
  openOn,
  recordedRemovals,
  seeded,
  stateOf,
  stateOn,
} from './harness.js';
import { SCENARIOS } from './scenarios.js';

const isSync = ({ kind }) => kind.startsWith('sync');
const losesOverdue = (isOverdue) => (isOverdue ? 0.99 : 0);

async function isViolated({ disk, isAcknowledged, isClosed }, oldState, newState) {
  try {
    if (isClosed && (await recordedRemovals(disk)).length > 0) return true;
    const database = await openOn(disk);
    const state = await stateOf(database);
    const litter = await litterAfterWrite(database, disk);
    return litter.length > 0 || !(isAcknowledged ? [newState] : [oldState, newState]).includes(state);
  } catch {
    return true;
  }
}

// The writes that carry rows. CREATE and RENAME sync some folders twice, so there one sync can stand in for another.
const KINDS = /^(INSERT|OPTIMIZE|DROP TABLE t)|UPDATE|DROP PARTITION|TO VOLUME/;
const cases = SCENARIOS.filter(([, sql]) => KINDS.test(sql)).map(([setUp, sql]) => [sql, setUp]);

test.each(cases)('leaving out any sync of %s', async (sql, setUp) => {
  const base = await diskAfter(setUp);
  const oldState = await stateOn(base.afterPowerCut(LOSES_NOTHING));
  const { calls, newState } = await cutsDuring(base, sql, []);
  const syncs = calls.filter(isSync);
  const unnoticed = [];
  for (const [left, { kind, path, isNeeded }] of syncs.entries()) {
    if (!isNeeded) continue;
    const random = seeded(left);
    const losesSome = (isOverdue) => (isOverdue ? random() : 0);
    let number = -1;
    // A sync that had nothing to do, as the second of a rename's two folders, must not stand in for the missing one.
    // Nor may another table's sync of store/, which holds the folders of them all.
    const standsIn = (sync) => !sync?.isNeeded || (path === 'store' && sync.path === path);
    const fault = (call) => (isSync(call) && (++number === left || standsIn(syncs[number])) ? 'skip' : undefined);
    const { cuts } = await cutsDuring(base, sql, [LOSES_ALL, losesOverdue, losesSome], fault, () => number >= left);
    let isNoticed = false;
    for (const cut of cuts.reverse()) isNoticed ||= await isViolated(cut, oldState, newState);
    if (!isNoticed) unnoticed.push(`sync ${left} of ${syncs.length}, ${kind} ${path}`);
  }
  expect(syncs.length).toBeGreaterThan(0);
  expect(unnoticed).toEqual([]);
});
