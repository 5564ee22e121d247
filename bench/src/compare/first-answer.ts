// The program whose start is timed. It loads nothing but one engine.
import type { EngineName } from '../engines/engine.js';
import { openEngine } from '../engines/open.js';

const [name, directory, sql] = process.argv.slice(2);
const engine = await openEngine(name as EngineName, directory);
const answer = await engine.query(sql);
await new Promise((sent) => process.send?.(answer, sent));
await engine.close();
process.disconnect();
