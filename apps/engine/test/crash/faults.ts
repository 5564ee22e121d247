import { expect } from 'vitest';
import {
  cutsDuring,
  DETACHED,
  diskAfter,
  LOSES_ALL,
  LOSES_NOTHING,
  litterAfterWrite,
  openOn,
  stateOf,
  stateOn,
} from './harness.js';

/** Runs the statement once for each of its disk calls, with a fault from that call on wherever `strikes` says. */
export async function checkFaultAtEveryCall(fault, strikes, setUp, sql) {
  const base = await diskAfter(setUp);
  const oldState = await stateOn(base.afterPowerCut(LOSES_NOTHING));
  const { calls, newState } = await cutsDuring(base, sql, []);
  for (const [first, { kind, path }] of calls.entries()) {
    const place = `call ${first}, ${kind} ${path}`;
    const disk = base.afterPowerCut(LOSES_NOTHING);
    const database = await openOn(disk);
    let number = 0;
    disk.beforeCall = (call) => (strikes(call, number++, first) ? fault : undefined);
    const failure = await database.query(sql).then(
      () => undefined,
      (error) => error,
    );
    if (failure) expect(failure.message, place).toMatch(/input\/output error|no space left/);
    const allowed = failure ? [oldState, newState] : [newState];
    const state = await stateOf(database);
    // The lists of detached parts and of finished mutations may lag until the next write.
    const [tables] = state.split(DETACHED);
    expect(
      allowed.map((each) => each.split(DETACHED)[0]),
      `${place}, while the fault lasts`,
    ).toContain(tables);
    expect(allowed, `${place}, and then a power cut`).toContain(await stateOn(disk.afterPowerCut(LOSES_ALL)));
    disk.beforeCall = () => undefined;
    if (failure && state === oldState) await database.query(sql);
    await database.query('DROP TABLE IF EXISTS nothing');
    expect(await stateOf(database), `${place}, once there is room`).toBe(newState);
    expect(await litterAfterWrite(database, disk), place).toEqual([]);
  }
}
