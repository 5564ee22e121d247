// Fills the store with a day of readings, and shows what its skip index saves.
//   node examples/time-series/main.js
import { memoryDisk } from '@mt/storage';
import { meteredDisk, openStore } from './store.js';

const disk = meteredDisk(memoryDisk()); // Or localDisk(path), from @mt/storage/node.
const store = await openStore(disk);
const from = new Date('2024-03-01');
const to = new Date('2024-03-02');

// Sensors 0 to 9 report twice a minute, and sensor 20 only at noon.
for (const second of [0, 30]) {
  const readings = [{ sensor: 20, time: new Date(`2024-03-01T12:00:${second + 10}Z`), value: second }];
  for (let time = from.getTime() + second * 1000; time < to; time += 60_000) {
    for (let sensor = 0; sensor < 10; sensor++) readings.push({ sensor, time, value: Math.sin(time + sensor) });
  }
  await store.add(readings);
}
await store.compact();

for (const sensor of [3, 20]) {
  const rows = [];
  disk.bytesRead = 0;
  for await (const row of store.summaries(sensor, from, to)) rows.push(row);
  console.log(`Sensor ${sensor}: ${rows.length} rows from ${disk.bytesRead} bytes, such as ${JSON.stringify(rows[0])}`);
}
await store.close();
