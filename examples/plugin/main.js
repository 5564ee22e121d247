// Uses the plug-in through SQL, and prints the threads on which each of its parts ran.
//   node plugin/main.js [THREADS]
import { open } from '@mt/engine';
import { weatherPlugin } from './plugin.js';
import { newTrace, PARTS, threadsOf } from './trace.js';

const trace = newTrace();
const db = await open(undefined, { plugins: [weatherPlugin({ trace })], threads: Number(process.argv[2] ?? 2) });
const show = async (sql) => console.log((await (await db.query(sql, { format: 'TSVRaw' })).text()).trim());

await db.query("CREATE TABLE roof ENGINE = Station('roof', 'open sesame') SETTINGS sensors = 3, seconds = 2000000");
await show('SHOW CREATE TABLE roof');
await show('SELECT count(), round(avg(fahrenheit(t2)), 2), max(fahrenheit(t2)) FROM roof');
await show("SELECT count(), sum(n) FROM file('counter://roof/1000000.csv', CSV, 'n UInt32')");
await db.close();

for (const part of PARTS) console.log(`The ${part} ran on the threads ${threadsOf(trace, part).join(', ')}`);
