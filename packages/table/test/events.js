// The table that the tests use. It is plain JavaScript, so that a recipe can name it.
import { decodeUtf8, encodeUtf8 } from '@mt/bytes';
import { arrayType, columnFromValues, columnValues, lowCardinalityType, types } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { findColumn } from '@mt/part';
import { createSkipIndex } from '@mt/skip';
import { CommitLog, columnsExpression, Table } from '@mt/table';
import { VIRTUAL_COLUMNS } from '@mt/table/internal';

export const id = { name: 'id', type: types.UInt32 };
export const day = { name: 'day', type: types.UInt16 };
export const note = { name: 'note', type: types.String };
export const tags = { name: 'tags', type: arrayType(lowCardinalityType(types.String)) };

export function expression(input, result, compute) {
  const evaluate = ([column]) => [columnFromValues(result.type, columnValues(column, input.type).map(compute))];
  return { inputs: [input.name], fields: [result], evaluate };
}

const weekOf = (value) => Math.floor(value / 7);
export const week = {
  name: 'intDiv(day, 7)',
  type: types.UInt16,
  derivation: { argument: day, function: { apply: weekOf, monotonicity: () => 'increasing' } },
};

export const DEFINITION = `(id UInt32, day UInt16, note String, tags Array(LowCardinality(String)),
  INDEX notes note TYPE bloom_filter(0.001) GRANULARITY 2)
  ENGINE = MergeTree PARTITION BY intDiv(day, 7) ORDER BY (day, id)`;

export function eventsSchema(settings = {}) {
  const index = createSkipIndex('bloom_filter', [0.001], [note.type]);
  return {
    columns: [id, day, note, tags],
    partitionKey: expression(day, week, weekOf),
    sortingKey: columnsExpression([day, id]),
    skipIndexes: [{ name: 'notes', expression: columnsExpression([note]), index, granularity: 2 }],
    settings: { index_granularity: 4, ...settings },
  };
}

export const event = (number, onDay = 0) => ({
  id: number,
  day: onDay,
  note: `n${number}`,
  tags: ['a', 'b'].slice(number % 3),
});
export const events = (from, count, dayOf = () => 0) =>
  Array.from({ length: count }, (_, at) => event(from + at, dayOf(from + at)));

const toValue = (plain) =>
  Array.isArray(plain) ? plain.map(toValue) : typeof plain === 'string' ? encodeUtf8(plain) : plain;
const toPlain = (value) =>
  Array.isArray(value) ? value.map(toPlain) : value instanceof Uint8Array ? decodeUtf8(value) : value;

export function blockOf(rows, fields = [id, day, note, tags]) {
  const columns = fields.map(({ name, type }) =>
    columnFromValues(
      type,
      rows.map((row) => toValue(row[name])),
    ),
  );
  return { fields, columns, rowCount: rows.length };
}

export async function openEvents(root, options = {}, logOptions = {}) {
  return Table.open({
    log: await CommitLog.open(root, logOptions),
    path: 'db/events',
    schema: eventsSchema(),
    ...options,
  });
}

export async function readPlan(
  plan,
  schema,
  names = schema.columns.map(({ name }) => name),
  reader = plan.openReader(),
) {
  const columnTypes = names.map((name) => findColumn([...schema.columns, ...VIRTUAL_COLUMNS], name).type);
  const rows = [];
  const arena = new Arena();
  try {
    for (const split of plan.splits) {
      for await (const batch of reader.batches(split)) {
        const values = (await batch.read(names, arena)).map((column, at) =>
          toPlain(columnValues(column, columnTypes[at])),
        );
        for (let row = 0; row < batch.rowCount; row++)
          rows.push(Object.fromEntries(names.map((name, at) => [name, values[at][row]])));
        arena.release();
      }
    }
    return rows;
  } finally {
    arena.release();
    reader.close();
  }
}

/** The rows of the granules that a condition selects. */
export async function scan(table, condition, names) {
  const snapshot = await table.snapshot();
  try {
    return await readPlan(await snapshot.plan(condition), table.schema, names);
  } finally {
    snapshot.release();
  }
}

export const idsIn = async (table, condition) =>
  (await scan(table, condition, ['id'])).map((row) => row.id).sort((a, b) => a - b);
export const partNames = async (table) => (await table.parts()).filter(({ active }) => active).map(({ name }) => name);
export const namesIn = async (root, path = 'db/events') => (await root.list(path)).map(({ name }) => name).sort();

/** The mutation that deletes the rows whose IDs pass a test. */
export function deletion(isDoomed) {
  const where = expression(id, { name: 'doomed', type: types.UInt8 }, (number) => Number(isDoomed(number)));
  return { text: '(DELETE WHERE doomed)', plan: { steps: [{ kind: 'delete', where }] } };
}
