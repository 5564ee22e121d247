// Finds the granules that can hold a key, and where they start in a column's file. It reads no data.
//   node examples/find-marks.js 17
import { localFolder } from '@mt/bytes/node';
import { types } from '@mt/columns';
import { where } from '@mt/index';
import { decodeMarks, positionAt } from '@mt/marks';
import { findMarkRanges, openPart, readPartFile } from '@mt/part';

const wanted = BigInt(process.argv[2] ?? 17);
const folder = localFolder(`${import.meta.dirname}/data/all_1_1_0`);
const part = await openPart(folder);

// A part does not record its key. This one's table has ORDER BY (site, at).
const site = { name: 'site', type: types.UInt32 };
const at = { name: 'at', type: types.DateTime };
const ranges = await findMarkRanges(folder, part, [site, at], where.equals(site, wanted));

const marks = await decodeMarks(await readPartFile(folder, part, `url.${part.markExtension}`), part.markExtension);
for (const { begin, end } of ranges) {
  const { frameOffset, innerOffset } = positionAt(marks, begin);
  console.log(`Marks [${begin}, ${end}) start ${innerOffset} bytes into the frame at byte ${frameOffset} of url.bin`);
}
if (ranges.length === 0) console.log(`No granule can hold site ${wanted}`);
