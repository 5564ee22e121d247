// Prints one column of a part. Only that column's files are read, a granule at a time.
//   node examples/read-column.js examples/data/all_1_1_0 url
import { localFolder } from '@mt/bytes/node';
import { blockToObjects } from '@mt/columns';
import { readBlocks } from '@mt/part';

const [path = `${import.meta.dirname}/data/all_1_1_0`, column = 'url'] = process.argv.slice(2);

for await (const block of readBlocks(localFolder(path), { columns: [column] })) {
  for (const row of blockToObjects(block)) console.log(row[column]);
}
