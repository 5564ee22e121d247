import { type ByteReader, MergeTreeError } from '@mt/bytes';
import {
  type AggregateFunctionType,
  aggregateFunctionType,
  type DataType,
  isNullable,
  unwrapType,
  withoutLowCardinality,
} from '@mt/columns';
import type { AggregateCall, AggregateDefinition, AggregateFunction, BoundAggregate } from './aggregate-function.js';
import { overBareNull, overNullable } from './combinators/nullable.js';
import { COMBINATORS, type Combinator } from './combinators/suffixes.js';
import { chosenValues } from './functions/chosen.js';
import { lists } from './functions/lists.js';
import { quantiles } from './functions/quantiles.js';
import { sumMap } from './functions/sum-map.js';
import { totals } from './functions/totals.js';
import { uniq } from './functions/uniq.js';
import { uniqExact } from './functions/uniq-exact.js';

export const builtInAggregates: readonly AggregateDefinition[] = [
  ...totals,
  ...chosenValues,
  uniq,
  uniqExact,
  ...lists,
  ...quantiles,
  sumMap,
];

function checkCall(
  { arity = [1, 1], takesParameters }: AggregateDefinition,
  { name, argumentTypes, parameters }: AggregateCall,
): void {
  if (parameters.length > 0 && !takesParameters) {
    throw new MergeTreeError(
      'AGGREGATE_FUNCTION_DOESNT_ALLOW_PARAMETERS',
      `The aggregate function ${name} takes no parameters`,
    );
  }
  if (argumentTypes.length < arity[0] || argumentTypes.length > arity[1]) {
    throw new MergeTreeError(
      'NUMBER_OF_ARGUMENTS_DOESNT_MATCH',
      `The aggregate function ${name} cannot take ${argumentTypes.length} arguments`,
    );
  }
}

function bindDefinition(definition: AggregateDefinition, call: AggregateCall): AggregateFunction {
  checkCall(definition, call);
  const nullables = call.argumentTypes.map(isNullable);
  if (!nullables.includes(true)) return definition.bind(call);
  const argumentTypes = call.argumentTypes.map(unwrapType);
  if (argumentTypes.some((type) => type.kind === 'Nothing')) return overBareNull(/^(count|uniq)/.test(definition.name));
  return overNullable(definition.bind({ ...call, argumentTypes }), definition, nullables);
}

/** Finds aggregate functions by name, with any combinator suffixes. */
export class AggregateCatalog {
  readonly definitions: readonly AggregateDefinition[];
  readonly #byName = new Map<string, AggregateDefinition>();
  readonly #byStateType = new Map<string, BoundAggregate>();

  constructor(definitions: readonly AggregateDefinition[] = builtInAggregates) {
    this.definitions = definitions;
    for (const definition of definitions) {
      for (const name of [definition.name, ...(definition.aliases ?? [])]) this.#byName.set(name, definition);
    }
  }

  has(name: string): boolean {
    if (this.#definition(name)) return true;
    return this.#combinator(name) !== undefined;
  }

  /** `parameters` holds the text of each, such as `0.5` for `quantile(0.5)(x)`. */
  bind(name: string, argumentTypes: readonly DataType[], parameters: readonly string[] = []): BoundAggregate {
    return this.#bind({ name, argumentTypes: argumentTypes.map(withoutLowCardinality), parameters, isStored: false });
  }

  /** The function whose states a column of this type holds. */
  forState(type: AggregateFunctionType): BoundAggregate {
    const { functionName: name, argumentTypes, parameters } = type;
    const aggregate =
      this.#byStateType.get(type.name) ??
      this.#bind({ name, argumentTypes: argumentTypes.map(withoutLowCardinality), parameters, isStored: true });
    this.#byStateType.set(type.name, aggregate);
    return aggregate;
  }

  #definition(name: string): AggregateDefinition | undefined {
    const inAnyCase = this.#byName.get(name.toLowerCase());
    return this.#byName.get(name) ?? (inAnyCase?.anyCase ? inAnyCase : undefined);
  }

  #combinator(name: string): Combinator | undefined {
    return COMBINATORS.find(({ suffix }) => name.endsWith(suffix) && this.has(name.slice(0, -suffix.length)));
  }

  #bind(call: AggregateCall): BoundAggregate {
    const stateTypeNamed = (name: string, version?: number): AggregateFunctionType =>
      aggregateFunctionType(
        name,
        call.parameters,
        call.argumentTypes,
        call.argumentTypes[0]?.kind === 'Map' ? undefined : version,
      );
    const definition = this.#definition(call.name);
    if (definition)
      return {
        ...bindDefinition(definition, call),
        dependsOnOrder: definition.dependsOnOrder ?? false,
        stateType: stateTypeNamed(definition.name, definition.stateVersion),
      };
    const combinator = this.#combinator(call.name);
    if (!combinator) throw new MergeTreeError('UNKNOWN_AGGREGATE_FUNCTION', `Unknown aggregate function ${call.name}`);
    const { suffix, keepsStateType, combine } = combinator;
    const combined = combine(call, (changes) =>
      this.#bind({ ...call, name: call.name.slice(0, -suffix.length), ...changes }),
    );
    return keepsStateType
      ? combined
      : { ...combined, stateType: stateTypeNamed(combined.stateType.functionName + suffix) };
  }
}

/** The built-in functions. */
export const aggregates: AggregateCatalog = new AggregateCatalog();

/** Moves a reader past one state of a built-in function. States have no length of their own. */
export function skipState(reader: ByteReader, type: AggregateFunctionType): void {
  aggregates.forState(type).readState(reader);
}
