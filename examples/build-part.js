// Builds a part from JavaScript rows, with no server, in the `detached` folder of a ClickHouse table:
//   CREATE TABLE orders (customer UInt32, day Date, total Decimal(9, 2), items Array(String))
//   ENGINE = MergeTree ORDER BY (customer, day)
//
//   node examples/build-part.js /var/lib/clickhouse/data/default/orders/detached
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { localFolder } from '@mt/bytes/node';
import { blockFromObjects, parseType } from '@mt/columns';
import { sortBlock } from '@mt/merge';
import { writePart } from '@mt/part';

const detached = process.argv[2] ?? (await mkdtemp(`${tmpdir()}/detached-`));

const columns = [
  { name: 'customer', type: parseType('UInt32') },
  { name: 'day', type: parseType('Date') },
  { name: 'total', type: parseType('Decimal(9, 2)') },
  { name: 'items', type: parseType('Array(String)'), codec: 'CODEC(ZSTD)' },
];
const rows = [
  { customer: 7, day: '2024-03-02', total: '19.99', items: ['tea', 'cup'] },
  { customer: 3, day: '2024-03-05', total: '4.50', items: ['café'] },
  { customer: 7, day: '2024-03-01', total: '0', items: [] },
];

// The rows of a part are in the order of its key. ClickHouse gives the part new block numbers as it attaches it.
const block = sortBlock(blockFromObjects(columns, rows), [{ position: 0 }, { position: 1 }]);
const folder = localFolder(detached).at('all_1_1_0');
const part = await writePart(folder, { columns, primaryKey: columns.slice(0, 2), sync: true }, block);

console.log(`Wrote ${part.rowCount} rows to ${folder.location}. In ClickHouse, run:`);
console.log("ALTER TABLE orders ATTACH PART 'all_1_1_0'");
