// Reads the visits of one site from a part on a web server. It fetches the primary index and two columns' marks,
// and then only the frames that hold the matching granules.
//   node examples/read-over-http.js 17
import { blockToObjects, types } from '@mt/columns';
import { where } from '@mt/index';
import { findMarkRanges, openPart, readBlocks } from '@mt/part';
import { httpFolder } from './http/folder.js';
import { serveFolder } from './http/serve.js';

const wanted = Number(process.argv[2] ?? 17);
const server = await serveFolder(`${import.meta.dirname}/data/all_1_1_0`);
let fetchedBytes = 0;
const folder = httpFolder(server.url, (sizeBytes) => {
  fetchedBytes += sizeBytes;
});

const site = { name: 'site', type: types.UInt32 };
const at = { name: 'at', type: types.DateTime };
const part = await openPart(folder);
const ranges = await findMarkRanges(folder, part, [site, at], where.equals(site, wanted));

const visits = [];
for await (const block of readBlocks(folder, { columns: ['site', 'url'], ranges })) {
  visits.push(...blockToObjects(block).filter((row) => row.site === wanted));
}
console.log(`${visits.length} visits, from ${fetchedBytes} of the part's ${part.sizeBytes} bytes`);
server.close();
