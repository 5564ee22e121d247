import { type AggregateCatalog, aggregates } from '@mt/aggregates';
import { MergeTreeError } from '@mt/bytes';
import {
  type DataType,
  type Field,
  isClockTime,
  isDateOrTime,
  isInteger,
  timeZoneNamed,
  unwrapType,
} from '@mt/columns';
import type { MergeEngine } from '../fold.js';
import { aggregatingEngine, coalescingEngine } from './aggregating.js';
import { collapsingEngine, versionedCollapsingEngine } from './collapsing.js';
import { graphiteColumns, graphiteEngine } from './graphite.js';
import type { GraphiteRules } from './graphite-rules.js';
import { findNestedMaps } from './nested-maps.js';
import { replacingEngine } from './replacing.js';
import { summingEngine } from './summing.js';

/** What an engine needs to know of its table. A `TableSchema` will do. */
export interface EngineTable {
  readonly columns: readonly Field[];
  /** The columns that the keys use are never summed or combined. */
  readonly sortingKey?: { readonly inputs: readonly string[] };
  readonly partitionKey?: { readonly inputs: readonly string[] };
  readonly timeZone?: string;
  /** For GraphiteMergeTree: the section of the configuration that its argument names. */
  readonly graphiteRules?: GraphiteRules;
  readonly aggregates?: AggregateCatalog;
}

interface Role {
  readonly what: string;
  readonly expected: string;
  accepts(type: DataType): boolean;
}

const VERSION: Role = {
  what: 'version',
  expected: 'an integer, a date or a time',
  accepts: (type) => isInteger(type) || isDateOrTime(type) || isClockTime(type),
};
const SIGN: Role = { what: 'sign', expected: 'Int8', accepts: ({ name }) => name === 'Int8' };
const IS_DELETED: Role = {
  what: 'is_deleted',
  expected: 'UInt8',
  accepts: ({ name }) => ['UInt8', 'Bool'].includes(name),
};
const GRAPHITE_ROLES: readonly Role[] = [
  { what: 'path', expected: 'String', accepts: (type) => unwrapType(type).kind === 'String' },
  { what: 'time', expected: 'DateTime or an integer', accepts: (type) => type.kind === 'DateTime' || isInteger(type) },
  { what: 'value', expected: 'Float64', accepts: ({ name }) => name === 'Float64' },
  VERSION,
];

function requireRoles(names: readonly string[], roles: readonly Role[], { columns }: EngineTable): void {
  for (const [index, name] of names.entries()) {
    const { what, expected, accepts } = roles[index];
    const type = columns.find((column) => column.name === name)?.type;
    if (!type) throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The ${what} column ${name} is not in the table`);
    if (names.indexOf(name) < index)
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        `The column ${name} cannot be both the ${roles[0].what} and the ${what}`,
      );
    if (!accepts(type.kind === 'LowCardinality' && roles[index] === VERSION ? type.inner : type))
      throw new MergeTreeError(
        'BAD_TYPE_OF_FIELD',
        `The ${what} column ${name} must be ${expected}, found ${type.name}`,
      );
  }
}

function keyColumnsOf({ sortingKey, partitionKey }: EngineTable): string[] {
  return [...(sortingKey?.inputs ?? []), ...(partitionKey?.inputs ?? [])];
}

/** The listed columns, or with no list all that no key uses. A Nested's name stands for its members. */
function foldedColumns(listed: readonly string[], table: EngineTable): Field[] {
  const keys = keyColumnsOf(table);
  const isWithin = (inner: string, outer: string): boolean => inner === outer || inner.startsWith(`${outer}.`);
  for (const name of listed) {
    if (!table.columns.some((column) => isWithin(column.name, name)))
      throw new MergeTreeError(
        'NO_SUCH_COLUMN_IN_TABLE',
        `The engine lists the column ${name}, which is not in the table`,
      );
    if (keys.includes(name))
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        `The engine cannot list ${name}, which the sorting or partition key uses`,
      );
  }
  return table.columns.filter(
    ({ name }) => !keys.some((key) => isWithin(key, name)) && (listed.length === 0 || listed.includes(name)),
  );
}

interface Maker {
  readonly arity: readonly [least: number, most: number];
  /** What each argument must be, where they are single columns. */
  readonly roles?: readonly Role[];
  readonly needsKey?: boolean;
  make(args: readonly string[], table: EngineTable, catalog: AggregateCatalog): MergeEngine | undefined;
}

const MAKERS: Readonly<Record<string, Maker>> = {
  MergeTree: { arity: [0, 0], make: () => undefined },
  ReplacingMergeTree: {
    arity: [0, 2],
    roles: [VERSION, IS_DELETED],
    make: ([version, flag]) => replacingEngine(version, flag),
  },
  CollapsingMergeTree: { arity: [1, 1], roles: [SIGN], make: ([sign]) => collapsingEngine(sign) },
  VersionedCollapsingMergeTree: {
    arity: [2, 2],
    roles: [SIGN, VERSION],
    make: ([sign, version]) => versionedCollapsingEngine(sign, version),
  },
  SummingMergeTree: {
    needsKey: true,
    arity: [0, Infinity],
    make: (listed, table, catalog) =>
      summingEngine(foldedColumns(listed, table), findNestedMaps(table.columns, keyColumnsOf(table), catalog), catalog),
  },
  CoalescingMergeTree: {
    needsKey: true,
    arity: [0, Infinity],
    make: (listed, table, catalog) => coalescingEngine(foldedColumns(listed, table), catalog),
  },
  AggregatingMergeTree: {
    needsKey: true,
    arity: [0, 0],
    make: (_, table, catalog) => aggregatingEngine(foldedColumns([], table), catalog),
  },
  GraphiteMergeTree: {
    arity: [1, 1],
    make([section], table, catalog) {
      const { graphiteRules: rules, timeZone = 'UTC' } = table;
      if (!rules) throw new MergeTreeError('NO_ELEMENTS_IN_CONFIG', `The configuration has no section ${section}`);
      requireRoles(graphiteColumns(rules), GRAPHITE_ROLES, table);
      return graphiteEngine(rules, timeZoneNamed(timeZone), catalog);
    },
  },
};

/** A kind of merge engine, by the name that follows `ENGINE =`. */
export interface MergeEngineType {
  readonly name: string;
  /** `args` are names, mostly of columns. It gives `undefined` for an engine that keeps every row. */
  create(args: readonly string[], table: EngineTable): MergeEngine | undefined;
}

function typeOf([
  name,
  {
    arity: [min, max],
    roles,
    needsKey = false,
    make,
  },
]: [string, Maker]): MergeEngineType {
  function create(args: readonly string[], table: EngineTable): MergeEngine | undefined {
    if (args.length < min || args.length > max) {
      const expected = min === max ? min : `${min} to ${max}`;
      throw new MergeTreeError(
        'NUMBER_OF_ARGUMENTS_DOESNT_MATCH',
        `${name} takes ${expected} arguments, found ${args.length}`,
      );
    }
    if (roles) requireRoles(args, roles, table);
    const engine = make(args, table, table.aggregates ?? aggregates);
    return engine && { ...engine, name, needsKey };
  }
  return { name, create };
}

export const builtInMergeEngines: readonly MergeEngineType[] = Object.entries(MAKERS).map(typeOf);

/** The engine `name(...args)`, or `undefined` for a plain MergeTree. Give a tuple of columns as one argument for each. */
export function createMergeEngine(
  name: string,
  args: readonly string[],
  table: EngineTable,
  known: readonly MergeEngineType[] = builtInMergeEngines,
): MergeEngine | undefined {
  const type = known.findLast((each) => each.name === name);
  if (!type) throw new MergeTreeError('UNKNOWN_STORAGE', `Unknown table engine ${name}`);
  return type.create(args, table);
}
