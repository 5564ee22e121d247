// A time-series store with no SQL. It keeps a summary for each sensor and minute, and brings its own merge engine,
// skip index and disk. Atomic inserts, background merges and recovery come from @mt/table.
import { blockFromObjects, blockToObjects, columnValues, types } from '@mt/columns';
import { foldCondition, where } from '@mt/index';
import { reducingEngine } from '@mt/merge';
import { forwardingTree, treeFolder } from '@mt/storage';
import { CommitLog, columnsExpression, Table } from '@mt/table';

const minute = { name: 'minute', type: types.DateTime, codec: 'DoubleDelta, LZ4' };
const sensor = { name: 'sensor', type: types.UInt16 };
export const columns = [
  minute,
  sensor,
  { name: 'low', type: types.Float64, codec: 'Gorilla' },
  { name: 'high', type: types.Float64, codec: 'Gorilla' },
  { name: 'count', type: types.UInt32 },
];

/** The merge engine: rows of the same minute and sensor become one, in inserts, in merges and in reads. */
export const summaries = reducingEngine({ low: Math.min, high: Math.max, count: (older, newer) => older + newer });

const bitOf = (number) => 1 << (Number(number) & 31);
const ANY_BIT = -1;

/** The bits of the numbers that can pass one test. Where it cannot tell, an index must allow them all. */
function bitsAllowedBy(atom, negated, name) {
  if (negated || atom.term?.name !== name) return ANY_BIT;
  if (atom.kind === 'set') return atom.values.reduce((bits, value) => bits | bitOf(value), 0);
  return atom.kind === 'range' && atom.low !== undefined && atom.low === atom.high ? bitOf(atom.low) : ANY_BIT;
}

/** The skip index: 32 bits that say which sensors, modulo 32, a granule has. */
export const sensorBits = {
  typeName: 'sensor_bits',
  extension: '.idx',
  createBuilder() {
    const bits = new Int32Array(1);
    return {
      add([column]) {
        for (const number of columnValues(column, sensor.type)) bits[0] |= bitOf(number);
      },
      finishEntry() {
        const entry = new Uint8Array(bits.slice().buffer);
        bits[0] = 0;
        return entry;
      },
    };
  },
  readEntry: (reader) => reader.uint32(),
  bind(condition, [term]) {
    const allowed = foldCondition(condition, {
      atom: (atom, negated) => bitsAllowedBy(atom, negated, term.name),
      constant: (value) => (value ? ANY_BIT : 0),
      and: (operands) => operands.reduce((left, right) => left & right, ANY_BIT),
      or: (operands) => operands.reduce((left, right) => left | right, 0),
    });
    return allowed === ANY_BIT ? undefined : { mayMatch: (bits) => (bits & allowed) !== 0 };
  },
};

/** The disk: it passes every call on to another, and counts the bytes that are read. */
export function meteredDisk(inner) {
  async function open(path) {
    const file = await inner.root.open(path);
    function read(target, offsetBytes) {
      disk.bytesRead += target.length;
      return file.read(target, offsetBytes);
    }
    return { location: file.location, sizeBytes: file.sizeBytes, read, close: () => file.close() };
  }
  const root = treeFolder({ ...forwardingTree(inner.root), open });
  const disk = { name: inner.name, capabilities: inner.capabilities, space: () => inner.space(), root, bytesRead: 0 };
  return disk;
}

const schema = {
  columns,
  sortingKey: columnsExpression([minute, sensor]),
  engine: summaries,
  skipIndexes: [{ name: 'sensors', expression: columnsExpression([sensor]), index: sensorBits, granularity: 1 }],
  settings: { index_granularity: 512 },
};

function summaryOf({ sensor, time, value }) {
  return { minute: new Date(Math.floor(time / 60_000) * 60_000), sensor, low: value, high: value, count: 1 };
}

export async function openStore(disk) {
  const table = await Table.open({ log: await CommitLog.open(disk.root), path: 'readings', schema });
  return {
    /** Stores readings, each `{ sensor, time, value }`: all of them durably, or none. */
    add: (readings) => table.insert([blockFromObjects(columns, readings.map(summaryOf))]),

    /** One sensor's summaries, for the minutes from one `Date` to another. */
    async *summaries(id, from, to) {
      const condition = where.and(where.equals(sensor, id), where.between(minute, from / 1000, to / 1000));
      for await (const block of table.read(condition, { final: 'table' })) {
        yield* blockToObjects(block).filter((row) => row.sensor === id && row.minute >= from && row.minute <= to);
      }
    },

    compact: () => table.optimize({ final: true }),
    close: () => table.close(),
  };
}
