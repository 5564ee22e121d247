import { Storage } from '@mt/storage/node';
import { FragileDisk } from '@mt/testing';
import { expect, test } from 'vitest';

function setUp(volumes, disks = {}, policy = {}) {
  const [a, b, c] = ['a', 'b', 'c'].map((name) => Object.assign(new FragileDisk(name), { freeBytes: 1000 }));
  const config = { disks, policies: { p: { volumes, ...policy } } };
  return { a, b, c, storage: new Storage(new FragileDisk(), { config, disks: [a, b, c] }) };
}

async function placesOf(policy, sizes) {
  const names = [];
  for (const sizeBytes of sizes) names.push((await policy.reserve(sizeBytes))?.disk.name ?? '-');
  return names.join('');
}

test('round robin goes on to the next volume when reservations fill the first', async () => {
  const { storage } = setUp({ hot: { disk: ['a', 'b'] }, cold: { disk: 'c' } });
  expect(await placesOf(await storage.policy('p'), [400, 400, 400, 400, 400, 700, 200])).toBe('ababc-a');
});

test('least_used takes the disk with most room, counting what is kept free', async () => {
  const { storage } = setUp(
    { only: { disk: ['a', 'b'], load_balancing: 'least_used' } },
    { a: { keep_free_space_bytes: 250 } },
  );
  expect(await placesOf(await storage.policy('p'), [100, 100, 100, 100, 900])).toBe('bbba-');
});

test('priorities order the volumes, and a large part passes a small one by', async () => {
  const { storage } = setUp({
    last: { disk: 'a' },
    first: { disk: 'b', volume_priority: 1, max_data_part_size_bytes: '0.5K' },
  });
  expect(await placesOf(await storage.policy('p'), [501, 500])).toBe('ab');
});

test('a released reservation gives its room back, once', async () => {
  const policy = await setUp({ only: { disk: 'a' } }).storage.policy('p');
  const reservation = await policy.reserve(1000);
  reservation.release();
  reservation.release();
  expect(await placesOf(policy, [1000, 1])).toBe('a-');
});

test('move_factor says how much should leave each disk but the last volume', async () => {
  const { storage, a } = setUp({ hot: { disk: ['a', 'b'] }, cold: { disk: 'c' } }, {}, { move_factor: 0.5 });
  a.freeBytes = 2 ** 39;
  expect([...(await (await storage.policy('p')).excessBytes())]).toEqual([['b', 2 ** 39 - 1000]]);
});

test.each([
  [{ only: { disk: 'missing' } }, {}, 'Unknown disk missing'],
  [{ one: { disk: 'a' }, two: { disk: 'a' } }, {}, 'has the disk a twice'],
  [
    { only: { disk: 'a', load_balancing: 'random' } },
    {},
    'storage_configuration.policies.p.volumes.only.load_balancing must be',
  ],
  [{ only: { disk: 'x' } }, { x: { type: 'encrypted' } }, 'of the type encrypted'],
  [{ only: { disk: 'x' } }, { x: { type: 'cache', disk: 'x' } }, 'a cache of itself'],
  [{ only: { disk: 'x' } }, { x: {} }, 'storage_configuration.disks.x needs path'],
])('a faulty policy is named, and leaves the others working: %j', async (volumes, disks, message) => {
  const { storage } = setUp(volumes, disks);
  await expect(storage.policy('p')).rejects.toThrow(message);
  expect((await storage.policy('default')).disks).toHaveLength(1);
});
