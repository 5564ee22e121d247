import { Mutex, SharedLock } from '@mt/bytes';
import { expect, test } from 'vitest';

const nextTurn = () => new Promise((wake) => setTimeout(wake));

test('a mutex runs work in the order asked, past work that fails', async () => {
  const mutex = new Mutex();
  const events = [];
  const work = (name) => async () => {
    events.push(`${name} starts`);
    await nextTurn();
    events.push(`${name} ends`);
    if (name === 'a') throw new Error('failed');
  };
  const outcomes = await Promise.allSettled([mutex.run(work('a')), mutex.run(work('b'))]);
  expect(outcomes.map(({ status }) => status)).toEqual(['rejected', 'fulfilled']);
  expect(events).toEqual(['a starts', 'a ends', 'b starts', 'b ends']);
});

test('a waiter that gives up does not let the next one in early', async () => {
  const mutex = new Mutex();
  const release = await mutex.acquire();
  const ran = [];
  const cancelled = mutex.run(() => ran.push('cancelled'), AbortSignal.abort());
  const next = mutex.run(() => ran.push('next'));
  await expect(cancelled).rejects.toMatchObject({ name: 'QUERY_WAS_CANCELLED' });
  await nextTurn();
  expect(ran).toEqual([]);
  release();
  await next;
  expect(ran).toEqual(['next']);
});

test('idle waits for work that is asked for meanwhile', async () => {
  const mutex = new Mutex();
  mutex.run(() => {
    mutex.run(nextTurn);
  });
  expect(mutex.isIdle).toBe(false);
  await mutex.idle();
  expect(mutex.isIdle).toBe(true);
});

test('exclusive work waits for shares, and keeps out all but their owners', async () => {
  const lock = new SharedLock();
  const owner = {};
  const events = [];
  const release = await lock.share(owner);
  const exclusive = lock.exclusively(async () => events.push('exclusive'));
  const newcomer = lock.share().then(() => events.push('newcomer'));
  (await lock.share(owner))();
  await nextTurn();
  expect(events).toEqual([]);
  release();
  await Promise.all([exclusive, newcomer]);
  expect(events).toEqual(['exclusive', 'newcomer']);
});
