// dictGet and its family. Each is made of lookups and ordinary functions.

import { MergeTreeError } from '@mt/bytes';
import {
  type DataType,
  defaultValue,
  type Field,
  isFloatingPoint,
  isNullable,
  parseType,
  tupleType,
  types,
  unwrapType,
} from '@mt/columns';
import { orNull, type TableContext } from '@mt/database';
import { constant, convert, type Environment, type Expression, makeCall } from '@mt/query';
import type { LookupBuilder } from '@mt/query/internal';
import { checkArity, columnNameOf, type LookupTable, withKeys } from '../shared/lookup-table.js';
import { findDictionary } from './dictionary.js';
import { type DictionaryRows, KEYS } from './rows.js';

/** One call of one function on one dictionary. */
class DictionaryCall {
  readonly #name: string;
  readonly #rows: DictionaryRows;
  readonly #environment: Environment;

  constructor(name: string, rows: DictionaryRows, environment: Environment) {
    this.#name = name;
    this.#rows = rows;
    this.#environment = environment;
  }

  build(args: readonly Expression[]): Expression {
    const name = this.#name;
    const keyCount = this.#rows.spec.bounds.length > 0 ? 2 : 1;
    switch (name) {
      case 'dictHas':
        checkArity(name, args, keyCount);
        return this.#orNullKey(args, this.#has(args));
      case 'dictGetHierarchy':
        checkArity(name, args, 1);
        return this.#related(this.#rows.ancestors(), args[0]);
      case 'dictIsIn':
        checkArity(name, args, 2);
        return this.#call('has', this.#related(this.#rows.ancestors(), args[0]), args[1]);
      case 'dictGetChildren':
        checkArity(name, args, 1);
        return this.#related(this.#rows.descendants(1), args[0]);
      case 'dictGetDescendants':
        checkArity(name, args, 1, 2);
        return this.#related(this.#rows.descendants(levelOf(args[1])), args[0]);
      case 'dictGetKeys':
        checkArity(name, args, 2);
        return this.#keysWith(this.#attribute(columnNameOf(name, args[0]), 'ILLEGAL_COLUMN'), args[1]);
      default:
        checkArity(name, args, 1 + keyCount + Number(name.endsWith('OrDefault')));
        return this.#getAll(args[0], args.slice(1, 1 + keyCount), args[1 + keyCount]);
    }
  }

  #call(name: string, ...args: Expression[]): Expression {
    return makeCall(name, args, this.#environment);
  }

  #element(tuple: Expression, place: number): Expression {
    return this.#call('tupleElement', tuple, constant(place + 1, types.UInt32));
  }

  #attribute(name: string, code: 'BAD_ARGUMENTS' | 'ILLEGAL_COLUMN' = 'BAD_ARGUMENTS'): Field {
    const { attributes, bounds } = this.#rows.spec;
    const field = [...attributes, ...bounds].find((each) => each.name === name);
    if (field) return field;
    throw new MergeTreeError(
      code,
      `The dictionary has no attribute ${name}; it has ${attributes.map((each) => each.name).join(', ')}`,
    );
  }

  /** `args` is the key, which for several columns is a tuple, and then the point of a range. */
  #find(
    [key, ...point]: readonly Expression[],
    find: (keys: Expression[]) => Expression,
    missing?: Expression,
  ): Expression {
    const { keys, bounds, isComplex } = this.#rows.spec;
    const { type } = key;
    const parts =
      isComplex && type.kind === 'Tuple' ? type.elements.map((_, place) => this.#element(key, place)) : [key];
    if (parts.length !== keys.length)
      throw new MergeTreeError(
        'ILLEGAL_TYPE_OF_ARGUMENT',
        `The key must be a tuple of ${keys.map((each) => each.type.name).join(', ')}`,
      );
    const wanted = [...keys.map((each) => each.type), ...bounds.slice(0, 1).map((bound) => unwrapType(bound.type))];
    return withKeys([...parts, ...point], wanted, this.#environment, find, missing);
  }

  #has(args: readonly Expression[]): Expression {
    return this.#find(args, (keys) => this.#rows.table.has(keys, this.#environment));
  }

  /** As other functions do, it gives NULL for NULL. */
  #orNullKey(args: readonly Expression[], found: Expression): Expression {
    const type = orNull(found.type);
    if (!isNullable(type)) return found;
    const nullable = args.filter(
      (argument, place) => isNullable(argument.type) && (place > 0 || !isNullable(this.#rows.spec.keys[0].type)),
    );
    return nullable.reduce(
      (result, argument) => this.#call('if', this.#call('isNull', argument), constant(null, type), result),
      found,
    );
  }

  /** The attribute may be a tuple of names, and then so is the default. */
  #getAll(names: Expression, args: readonly Expression[], fallback: Expression | undefined): Expression {
    const { type } = names;
    if (type.kind !== 'Tuple') return this.#get(this.#attribute(columnNameOf(this.#name, names)), args, fallback);
    const fields = type.elements.map((_, place) =>
      this.#attribute(columnNameOf(this.#name, this.#element(names, place))),
    );
    const values = fields.map((field, place) => this.#get(field, args, fallback && this.#element(fallback, place)));
    const named = tupleType(
      values.map((value) => value.type),
      fields.map(({ name }) => name),
    );
    return values.length === 1 ? values[0] : convert(this.#call('tuple', ...values), named, this.#environment);
  }

  #get(field: Field, args: readonly Expression[], fallback: Expression | undefined): Expression {
    const environment = this.#environment;
    const { table, defaults } = this.#rows;
    const givesNull = this.#name === 'dictGetOrNull';
    const type = givesNull ? orNull(field.type) : field.type;
    if (givesNull && !isNullable(type))
      throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `A value of type ${type.name} cannot be NULL`);
    const missing = givesNull ? null : (defaults.get(field.name) ?? defaultValue(type));
    const found = this.#find(
      args,
      (keys) => table.get(field, type, missing, keys, environment),
      constant(missing, type),
    );
    const otherwise = fallback && convert(fallback, isNullable(fallback.type) ? orNull(type) : type, environment);
    const value = otherwise
      ? convert(this.#call('if', this.#has(args), found, otherwise), otherwise.type, environment)
      : found;
    return this.#orNullKey(args, convert(value, this.#namedType() ?? value.type, environment));
  }

  /** The type in a name such as `dictGetUInt8OrDefault`. */
  #namedType(): DataType | undefined {
    const name = this.#name.replace(/^dictGet|Or(Default|Null)$/g, '');
    return name === '' ? undefined : parseType(name);
  }

  #related(table: LookupTable, key: Expression): Expression {
    return withKeys([key], table.keyTypes, this.#environment, (keys) =>
      table.get(KEYS, KEYS.type, [], keys, this.#environment),
    );
  }

  #keysWith(attribute: Field, value: Expression): Expression {
    const table = this.#rows.keysByValue(attribute);
    const [, field] = table.rows.fields;
    return withKeys([value], table.keyTypes, this.#environment, (keys) => {
      const found = table.get(field, field.type, [], keys, this.#environment);
      // NULL and NaN equal nothing, though a hash table finds them.
      const mayDiffer = isNullable(attribute.type) || isFloatingPoint(unwrapType(attribute.type));
      return mayDiffer
        ? this.#call('if', this.#call('equals', keys[0], keys[0]), found, constant([], field.type))
        : found;
    });
  }
}

function levelOf(argument: Expression | undefined): number {
  if (!argument) return 0;
  if (argument.kind === 'constant' && argument.type.kind === 'Integer' && Number(argument.value) >= 0)
    return Number(argument.value);
  throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', 'The level must be a constant whole number from 0 up');
}

export async function dictionaryFunction(
  name: string,
  dictionary: string,
  context: TableContext,
): Promise<LookupBuilder> {
  const rows = await (await findDictionary(dictionary, context)).rows(context);
  return (args, environment) => new DictionaryCall(name, rows, environment).build(args);
}
