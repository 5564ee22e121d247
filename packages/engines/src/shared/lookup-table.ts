import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  type Block,
  type Column,
  columnFromValues,
  concatColumns,
  type DataType,
  defaultValue,
  type Field,
  findCommonType,
  flatten,
  inArena,
  isNullable,
  makeCast,
  repeatValue,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import { constant, convert, type Environment, type Expression, makeCall } from '@mt/query';
import { type LookupKeys, lookupCall } from '@mt/query/internal';
import { quoteName } from '@mt/sql';

let tableCount = 0;

/** Rows that are found by their keys. What is worked out for one query is kept for the next. */
export class LookupTable {
  readonly rows: Block;
  readonly #keys: LookupKeys;
  readonly #name: string;
  readonly #values = new Map<string, Column>();

  constructor(name: string, rows: Block, keyNames: readonly string[], ranges?: LookupKeys['ranges']) {
    const places = keyNames.map((key) => rows.fields.findIndex((field) => field.name === key));
    this.rows = rows;
    this.#name = `${name}, load ${++tableCount}`;
    this.#keys = {
      types: places.map((place) => rows.fields[place].type),
      columns: places.map((place) => rows.columns[place]),
      rowCount: rows.rowCount,
      ranges,
    };
  }

  get keyTypes(): readonly DataType[] {
    return this.#keys.types;
  }

  column(name: string): Column {
    return this.rows.columns[this.rows.fields.findIndex((field) => field.name === name)];
  }

  /** The value of a column, as `type`, for keys that have the right types. It is `missing` where they are not found. */
  get(field: Field, type: DataType, missing: Value, keys: readonly Expression[], environment: Environment): Expression {
    const cast = makeCast(field.type, type, environment.context);
    const present = (): Column => inArena(undefined, (arena) => cast(this.column(field.name), arena));
    return this.#call(
      `${quoteName(field.name)} or ${constant(missing, type).key}`,
      present,
      type,
      missing,
      keys,
      environment,
    );
  }

  has(keys: readonly Expression[], environment: Environment): Expression {
    return this.#call('has', () => repeatValue(types.UInt8, this.rows.rowCount, 1), types.UInt8, 0, keys, environment);
  }

  #call(
    what: string,
    present: () => Column,
    type: DataType,
    missing: Value,
    keys: readonly Expression[],
    environment: Environment,
  ): Expression {
    const values =
      this.#values.get(what) ??
      inArena(undefined, (arena) =>
        concatColumns([flatten(present(), arena), flatten(columnFromValues(type, [missing]), arena)], arena),
      );
    this.#values.set(what, values);
    return lookupCall(`[lookup in ${this.#name}: ${what}]`, { keys: this.#keys, values }, type, keys, environment);
  }
}

export function checkArity(name: string, args: readonly Expression[], least: number, most: number = least): void {
  if (args.length >= least && args.length <= most) return;
  const count = least === most ? least + 1 : `${least + 1} to ${most + 1}`;
  throw new MergeTreeError(
    'NUMBER_OF_ARGUMENTS_DOESNT_MATCH',
    `${name} takes ${count} arguments here, not ${args.length + 1}`,
  );
}

/** Converts the arguments to the keys' types, and gives `missing` for the rows in which one is no value of its type. */
export function withKeys(
  args: readonly Expression[],
  keyTypes: readonly DataType[],
  environment: Environment,
  find: (keys: Expression[]) => Expression,
  missing?: Expression,
): Expression {
  const call = (name: string, ...operands: Expression[]): Expression => makeCall(name, operands, environment);
  const misfits: Expression[] = [];
  const keys = args.map((argument, place) => {
    const given = unwrapType(argument.type);
    const type = keyTypes[place];
    if (['Array', 'Map', 'Tuple'].includes(given.kind) && given.kind !== unwrapType(type).kind)
      throw new MergeTreeError(
        'ILLEGAL_TYPE_OF_ARGUMENT',
        `A key of type ${type.name} cannot be given as ${given.name}`,
      );
    // A number that does not fit must not wrap round to another row's key.
    const mayNotFit =
      unwrapType(type).kind === 'Integer' &&
      ['Integer', 'Float'].includes(given.kind) &&
      given.name !== unwrapType(type).name;
    const present = isNullable(argument.type) && !isNullable(type) ? call('assumeNotNull', argument) : argument;
    const key =
      given.kind === 'Nothing' && !isNullable(type)
        ? constant(defaultValue(type), type)
        : convert(present, type, environment);
    if (present !== argument) misfits.push(call('isNull', argument));
    if (mayNotFit && !holdsAll(unwrapType(type), given))
      misfits.push(call('ifNull', call('notEquals', key, present), constant(0, types.UInt8)));
    return key;
  });
  const found = find(keys);
  if (misfits.length === 0) return found;
  const isAbsent = misfits.length > 1 ? call('or', ...misfits) : misfits[0];
  return convert(
    call('if', isAbsent, missing ?? constant(defaultValue(found.type), found.type), found),
    found.type,
    environment,
  );
}

function holdsAll(type: DataType, other: DataType): boolean {
  return findCommonType([type, other])?.name === type.name;
}

export function columnNameOf(name: string, argument: Expression): string {
  if (argument.kind === 'constant' && argument.value instanceof Uint8Array) return decodeUtf8(argument.value);
  throw new MergeTreeError(
    'ILLEGAL_TYPE_OF_ARGUMENT',
    `The second argument of ${name} must be the name of a column, as a constant string`,
  );
}
