// Each step does to the model what its statements do to the table, and gives those. It gives nothing where it does not
// apply. `draw(n)` gives a number below n, and `pick` one item of a list.
import {
  columnText,
  defaultText,
  digest,
  digestSql,
  isMember,
  isNumeric,
  NAMES,
  PLAIN_TYPES,
  quoted,
  typeText,
} from './model.js';

const LABELS = ['low', 'mid', 'high', 'top', 'end'];
const alter = (...commands) => `ALTER TABLE t ${commands.flat().join(', ')}`;
const isVolatile = (column) => column.default?.isVolatile;
const scalars = (model) => model.columns.filter((column) => !isMember(column));
const storedScalars = (model) => model.stored.filter((column) => !isMember(column));
const updatable = (model) => storedScalars(model).filter((column) => column.default?.kind !== 'MATERIALIZED');

/** A statement that must fail, and change nothing. */
export class Refused {
  constructor(sql) {
    this.sql = sql;
  }
}

function newDefault(model, column, kind, { draw, pick }) {
  // The model cannot compute from a value that it has yet to learn.
  if (kind !== 'ALIAS' && !model.isNeeded(column) && draw(6) === 0) return { kind, isVolatile: true };
  const inputs = scalars(model).filter(
    (other) => other !== column && !model.needs(other, column) && !isVolatile(other),
  );
  const input = draw(4) > 0 ? pick(inputs) : undefined;
  const parameter = input && draw(2) ? pick(NAMES.filter((name) => name !== input.name)) : undefined;
  return { kind, input, added: draw(50), parameter };
}

function newColumn(model, name, random) {
  const { draw, pick } = random;
  if (draw(5) === 0) return { name, type: 'Enum', members: LABELS.slice(0, 2) };
  const column = { name, type: pick(PLAIN_TYPES) };
  const kind = pick([undefined, 'DEFAULT', 'DEFAULT', 'DEFAULT', 'MATERIALIZED', 'ALIAS']);
  return Object.assign(column, { default: kind && newDefault(model, column, kind, random) });
}

function add(model, column) {
  model.columns.push(column);
  model.completeAll();
  return `ADD COLUMN ${columnText(column)}`;
}

/** What is over the column goes with it. */
function drop(model, column) {
  const over = [...model.derived].filter(([, each]) => each.column === column);
  for (const [name] of over) model.derived.delete(name);
  model.columns = model.columns.filter((other) => other !== column);
  if (model.viewed === column) model.viewed = undefined;
  return [...over.map(([name, { element }]) => `DROP ${element} ${name}`), `DROP COLUMN ${quoted(column)}`];
}

function rename(model, column, name) {
  const command = `RENAME COLUMN ${quoted(column)} TO ${name}`;
  if (model.viewed === column) model.viewed = undefined;
  column.name = name;
  // The engine has given the parameter another name, which the model need not know: it never repeats the text.
  for (const other of model.columns) if (other.default?.parameter === name) other.default.parameter = undefined;
  return command;
}

function valueFor(column, { draw }) {
  if (column.members) return 1 + draw(column.members.length);
  if (column.type.startsWith('Nullable') && draw(4) === 0) return null;
  return String(column.type !== 'UInt8' && draw(12) === 0 ? 1000 : draw(5));
}

function literalOf(column, value) {
  if (Array.isArray(value)) return `[${value}]`;
  return value === null ? 'NULL' : `'${column.members ? column.members[value - 1] : value}'`;
}

function someRows(model, { draw }) {
  const modulus = 2 + draw(3);
  const rest = draw(modulus);
  return { where: `id % ${modulus} = ${rest}`, rows: model.rows.filter(({ id }) => id % modulus === rest) };
}

function somePartition(model, { draw }) {
  const partition = draw(2);
  return { partition, rows: model.rows.filter(({ p }) => p === partition) };
}

function remove(model, rows) {
  model.rows = model.rows.filter((row) => !rows.includes(row));
}

function updateCommand(model, random) {
  const column = random.pick(updatable(model));
  if (!column) return undefined;
  const source = column.members ? undefined : random.pick(scalars(model));
  const constant = valueFor(column, random);
  const { where, rows } = someRows(model, random);
  for (const row of rows) {
    row.values.set(column, source ? String(digest(model.text(row, source))) : constant);
    model.recompute(row, column);
  }
  return `UPDATE ${quoted(column)} = ${source ? digestSql(source) : literalOf(column, constant)} WHERE ${where}`;
}

function clearCommand(model, random) {
  const column = random.pick(model.stored.filter((each) => !isVolatile(each) || !model.isNeeded(each)));
  if (!column) return undefined;
  const { partition, rows } = somePartition(model, random);
  const isWhole = random.draw(2) === 0;
  for (const row of isWhole ? model.rows : rows) {
    row.values.set(column, model.defaultOf(row, column));
    model.recompute(row, column);
  }
  return `CLEAR COLUMN ${quoted(column)} ${isWhole ? '' : `IN PARTITION ${partition}`}`;
}

const DERIVED = [
  { element: 'INDEX', text: (column) => `${quoted(column)} TYPE set(3) GRANULARITY 1` },
  { element: 'INDEX', text: (column) => `${digestSql(column)} TYPE minmax GRANULARITY 2` },
  { element: 'PROJECTION', text: (column) => `(SELECT * ORDER BY ${digestSql(column)})` },
  { element: 'PROJECTION', text: (column) => `(SELECT id, ${quoted(column)} ORDER BY ${digestSql(column)})` },
  { element: 'PROJECTION', text: (column) => `(SELECT k, sum(${digestSql(column)}) GROUP BY k)` },
  { element: 'PROJECTION', text: (column) => `(SELECT ${digestSql(column)}, count() GROUP BY ${digestSql(column)})` },
];

/** Every row's time is long past, so a TTL's own condition says which have expired. */
const EXPIRY = 'at + INTERVAL 1 DAY';

/** The TTL is applied once, by the ALTER or by a merge, and is gone before another merge can apply it again. */
function withTtl(set, unset, { draw }) {
  if (draw(2)) return ['SYSTEM STOP MERGES t', set, unset, 'SYSTEM START MERGES t'];
  return [`${set} SETTINGS materialize_ttl_after_modify = 0`, 'OPTIMIZE TABLE t FINAL', unset];
}

export const STEPS = {
  insert(model, random) {
    const { draw } = random;
    const given = [...updatable(model).filter(() => draw(3) > 0), ...model.members];
    const rows = Array.from({ length: 1 + draw(14) }, () => {
      const length = draw(3);
      const cellOf = (column) => (isMember(column) ? Array.from({ length }, () => draw(9)) : valueFor(column, random));
      return {
        id: model.nextId++,
        k: draw(6),
        p: draw(2),
        values: new Map(given.map((each) => [each, cellOf(each)])),
      };
    });
    const tuples = rows.map(({ id, k, p, values }) => [
      id,
      k,
      p,
      ...given.map((each) => literalOf(each, values.get(each))),
    ]);
    model.completeAll(rows);
    model.rows.push(...rows);
    for (const { k } of rows) model.insertedByKey.set(k, (model.insertedByKey.get(k) ?? 0) + 1);
    return `INSERT INTO t (${['id', 'k', 'p', ...given.map(quoted)]}) VALUES ${tuples.map((tuple) => `(${tuple})`)}`;
  },

  addColumn(model, random) {
    const name = random.pick(model.freeNames);
    return name && alter(add(model, newColumn(model, name, random)));
  },

  addMember(model, { draw, pick }) {
    const name = pick(['n.x', 'n.y', 'n.z'].filter((each) => !model.members.some((member) => member.name === each)));
    // A detached part has the lengths that its Nested had then.
    if (!name || model.detachedRows.length > 0) return undefined;
    return alter(add(model, { name, items: draw(2) ? [7, 8].slice(draw(2)) : undefined }));
  },

  dropColumn(model, random) {
    const column = random.pick(model.columns.filter((each) => !model.isNeeded(each)));
    if (!column || (isMember(column) && model.detachedRows.length > 0)) return undefined;
    const commands = drop(model, column);
    const addsAgain = !isMember(column) && random.draw(2);
    return alter(commands, addsAgain ? add(model, newColumn(model, column.name, random)) : []);
  },

  rename(model, { draw, pick }) {
    const column = pick(scalars(model));
    const name = pick(model.freeNames);
    if (!column || !name) return undefined;
    const vacated = column.name;
    const other = draw(2) ? pick(scalars(model).filter((each) => each !== column)) : undefined;
    const commands = [rename(model, column, name), ...(other ? [rename(model, other, vacated)] : [])];
    return draw(2) ? alter(commands) : commands.map((command) => alter(command));
  },

  retype(model, { pick }) {
    const column = pick(scalars(model));
    const type = pick(PLAIN_TYPES);
    // A detached part is converted when it comes back, in one step.
    if (!column || model.detachedRows.length > 0) return undefined;
    const isAlias = !model.stored.includes(column);
    // A NULL would become the default. What becomes of empty text is the cast's business.
    const isOpen =
      (column.type.startsWith('Nullable') && column.type !== type) ||
      model.rows.some((row) => model.text(row, column) === '');
    if (isOpen && !isAlias && (isNumeric({ type }) || column.type.startsWith('Nullable'))) return undefined;
    const sql = alter(`MODIFY COLUMN ${quoted(column)} ${type}`);
    const values = isAlias ? [] : model.rows.map((row) => model.converted(row, column, type));
    if (values.includes(undefined)) return new Refused(sql);
    for (const [index, value] of values.entries()) model.rows[index].values.set(column, value);
    Object.assign(column, { type, members: undefined });
    return sql;
  },

  relabel(model, { draw, pick }) {
    const column = pick(model.columns.filter(({ members }) => members));
    if (!column) return undefined;
    const label = pick(LABELS.filter((each) => !column.members.includes(each)));
    if (!label) return undefined;
    column.members = column.members.toSpliced(draw(column.members.length + 1), 1, label);
    return alter(`MODIFY COLUMN ${quoted(column)} ${typeText(column)}`);
  },

  redefine(model, random) {
    const column = random.pick(scalars(model).filter(({ members }) => !members));
    if (!column) return undefined;
    const kind = random.pick([undefined, 'DEFAULT', 'DEFAULT', 'MATERIALIZED', 'ALIAS']);
    const old = column.default?.kind;
    if (!kind && (!old || old === 'ALIAS')) return undefined;
    column.default = kind && newDefault(model, column, kind, random);
    if (kind === 'ALIAS') for (const row of [...model.rows, ...model.detachedRows]) row.values.delete(column);
    model.completeAll();
    return alter(
      `MODIFY COLUMN ${quoted(column)} ${kind ? `${column.type} ${defaultText(column.default)}` : `REMOVE ${old}`}`,
    );
  },

  materialize(model, { pick }) {
    const column = pick(storedScalars(model).filter((each) => each.default));
    if (!column || (isVolatile(column) && model.isNeeded(column))) return undefined;
    for (const row of column.default.kind === 'MATERIALIZED' ? model.rows : [])
      row.values.set(column, model.defaultOf(row, column));
    return alter(`MATERIALIZE COLUMN ${quoted(column)}`);
  },

  mutate(model, random) {
    const hasUnknown = model.columns.some(isVolatile);
    const makers = Array.from({ length: hasUnknown ? 1 : 1 + random.draw(3) }, () =>
      random.pick([updateCommand, updateCommand, clearCommand]),
    );
    // Columns that are cleared one after another are cleared together.
    const commands = makers.flatMap((make, index) =>
      make === clearCommand && makers[index - 1] !== updateCommand && index > 0 ? [] : (make(model, random) ?? []),
    );
    return commands.length > 0 ? alter(commands) : undefined;
  },

  delete(model, random) {
    const { where, rows } = someRows(model, random);
    remove(model, rows);
    return random.draw(3) ? `DELETE FROM t WHERE ${where}` : alter(`DELETE WHERE ${where}`);
  },

  /** A mutation that is only scheduled is overtaken by a change of the definition. */
  schedule(model, random) {
    const command = updateCommand(model, random);
    if (!command) return undefined;
    const next = random.pick([STEPS.relabel, STEPS.redefine, STEPS.rename, STEPS.addColumn])(model, random) ?? [];
    return ['SYSTEM STOP MERGES t', alter(command), next, 'SYSTEM START MERGES t', alter('DELETE WHERE 0')].flat();
  },

  derive(model, { draw, pick }) {
    const name = `derived${draw(4)}`;
    const old = model.derived.get(name);
    const action = old && pick(['MATERIALIZE', 'MATERIALIZE', 'CLEAR', 'DROP']);
    if (action === 'DROP') model.derived.delete(name);
    if (old) return alter(`${action} ${old.element} ${name}`);
    const column = pick(scalars(model));
    const { element, text } = pick(DERIVED);
    if (!column) return undefined;
    model.derived.set(name, { element, column });
    const added = alter(`ADD ${element} ${name} ${text(column)}`);
    return draw(3) ? [added, alter(`MATERIALIZE ${element} ${name}`)] : added;
  },

  extendKey(model) {
    if (model.keyColumns.length === 2) return undefined;
    const name = `key${model.keyColumns.length}`;
    model.keyColumns.push(name);
    return alter(`ADD COLUMN ${name} UInt8`, `MODIFY ORDER BY (k, id, ${model.keyColumns})`);
  },

  expireRows(model, random) {
    const { where, rows } = someRows(model, random);
    remove(model, rows);
    return withTtl(alter(`MODIFY TTL ${EXPIRY} DELETE WHERE ${where}`), alter('REMOVE TTL'), random);
  },

  expireColumn(model, random) {
    const column = random.pick(storedScalars(model).filter((each) => !isVolatile(each)));
    if (!column) return undefined;
    for (const row of model.rows) row.values.set(column, model.defaultOf(row, column));
    const name = quoted(column);
    return withTtl(alter(`MODIFY COLUMN ${name} TTL ${EXPIRY}`), alter(`MODIFY COLUMN ${name} REMOVE TTL`), random);
  },

  /** Each group keeps its first row, under a key that turns the order round. */
  rollUp(model) {
    const isFirst = (row) => !model.rows.some(({ id, k, p }) => k === row.k && p === row.p && id < row.id);
    model.rows = model.rows.filter(isFirst);
    for (const row of model.rows) row.k = 5 - row.k;
    const set = alter(`MODIFY TTL ${EXPIRY} GROUP BY k SET k = 5 - max(k)`);
    return ['OPTIMIZE TABLE t FINAL', 'SYSTEM STOP MERGES t', set, alter('REMOVE TTL'), 'SYSTEM START MERGES t'];
  },

  detach(model, random) {
    const { partition, rows } = somePartition(model, random);
    remove(model, rows);
    if (random.draw(4) === 0) return alter(`DROP PARTITION ${partition}`);
    model.detachedRows.push(...rows);
    return alter(`DETACH PARTITION ${partition}`);
  },

  attach(model) {
    const rows = model.detachedRows.splice(0);
    model.completeAll(rows);
    model.rows.push(...rows);
    return alter('ATTACH PARTITION 0', 'ATTACH PARTITION 1');
  },

  /** The rows pass through a table that has another default, where they are merged. */
  roundTrip(model, random) {
    const column = random.pick(storedScalars(model).filter(({ members }) => !members));
    const { partition } = somePartition(model, random);
    return [
      'CREATE TABLE other AS t',
      ...(column ? [`ALTER TABLE other MODIFY COLUMN ${quoted(column)} ${column.default?.kind ?? 'DEFAULT'} 99`] : []),
      alter(`MOVE PARTITION ${partition} TO TABLE other`),
      'OPTIMIZE TABLE other FINAL',
      alter(`ATTACH PARTITION ${partition} FROM other`),
      'DROP TABLE other',
    ];
  },

  view(model, { pick }) {
    model.viewed = pick(scalars(model));
    return model.viewed && `CREATE OR REPLACE VIEW shown AS SELECT id, ${quoted(model.viewed)} FROM t`;
  },

  merge: (_, { draw }) => `OPTIMIZE TABLE t ${draw(2) ? 'FINAL' : ''}`,
};
