// ENGINE = Station('name', 'key') SETTINGS sensors = 2, seconds = 86400
// A row for each second, with a temperature for each sensor. The key is a secret, from which the readings follow.
import { fixedColumn, types } from '@mt/columns';
import { argumentValues, MergeTreeError, portable, relationColumns, splitsRelation, storedFields } from '@mt/engine';
import { noteThread } from './trace.js';

const SPLIT_ROWS = 65_536;
const LIMITS = { sensors: 100, seconds: 2 ** 32 };

function fieldsFor(settings) {
  for (const [name, max] of Object.entries(LIMITS)) {
    if (!Number.isInteger(settings[name]) || settings[name] < 0 || settings[name] > max)
      throw new MergeTreeError('BAD_ARGUMENTS', `The setting ${name} must be a whole number from 0 to ${max}`);
  }
  const sensors = Array.from({ length: settings.sensors }, (_, index) => ({ name: `t${index}`, type: types.Float64 }));
  return [{ name: 'second', type: types.UInt32 }, ...sensors];
}

/** A table may list some of the columns, but no others. */
function checkColumns(columns, fields) {
  const stray = columns.find(
    ({ name, type }) => !fields.some((field) => field.name === name && field.type.name === type.name),
  );
  if (stray) throw new MergeTreeError('BAD_ARGUMENTS', `A station has no column ${stray.name} ${stray.type.name}`);
}

function* splitsOf(rowCount) {
  for (let first = 0; first < rowCount; first += SPLIT_ROWS)
    yield { first, rowCount: Math.min(SPLIT_ROWS, rowCount - first) };
}

/** Runs once on each thread that takes part in a scan. What it gives reads one split, and only the columns asked for. */
export function stationReader({ fields, key, trace }) {
  const seed = [...key].reduce((total, letter) => total + letter.codePointAt(0), 0);
  function columnOf(name, { first, rowCount }) {
    const data = name === 'second' ? new Uint32Array(rowCount) : new Float64Array(rowCount);
    const shift = seed + Number(name.slice(1));
    for (let row = 0; row < rowCount; row++) data[row] = name === 'second' ? first + row : (first + row + shift) % 40;
    return fixedColumn(data);
  }
  return function* read(split, names) {
    noteThread(trace, 'engine');
    const wanted = fields.filter(({ name }) => names.includes(name));
    yield { rowCount: split.rowCount, fields: wanted, columns: wanted.map(({ name }) => columnOf(name, split)) };
  };
}

export function stationEngine(trace) {
  return {
    name: 'Station',
    argumentCounts: [2, 2],
    secretArguments: [1],
    settings: { sensors: 2, seconds: 86_400 },

    inferColumns: (_definition, _context, { settings }) => fieldsFor(settings),

    async open({ columns, args, settings, context }) {
      const [, key] = await argumentValues(args, context);
      if (typeof key !== 'string') throw new MergeTreeError('BAD_ARGUMENTS', 'The key of a station must be a string');
      const fields = storedFields(columns);
      checkColumns(fields, fieldsFor(settings));
      const relation = splitsRelation(relationColumns(columns), () => ({
        splits: splitsOf(settings.seconds),
        rowCount: settings.seconds,
        reader: portable(import.meta.url, stationReader, { fields, key, trace }),
      }));
      // With no other method, INSERT, TRUNCATE and the rest are refused.
      return { columns, source: () => ({ kind: 'relation', relation }) };
    },
  };
}
