import { type ByteReader, MergeTreeError, withProperties } from '@mt/bytes';
import {
  type AggregateFunctionType,
  aggregateFunctionType,
  type DataType,
  isNullable,
  unwrapType,
  withoutLowCardinality,
} from '@mt/columns';
import type { AggregateCall, AggregateDefinition, AggregateFunction, BoundAggregate } from './aggregate-function.js';
import { wideningBFloat16 } from './combinators/brain-floats.js';
import type { Combinator } from './combinators/combinator.js';
import { overBareNull, overNullable } from './combinators/nullable.js';
import { COMBINATORS } from './combinators/suffixes.js';
import { bitmapFunctions } from './functions/bitmaps.js';
import { bitFunctions } from './functions/bits.js';
import { cardinalities } from './functions/cardinality.js';
import { changeFunctions } from './functions/changes.js';
import { chosenValues } from './functions/chosen.js';
import { eventFunctions } from './functions/events.js';
import { histogram } from './functions/histogram.js';
import { lists } from './functions/lists.js';
import { majority } from './functions/majority.js';
import { series } from './functions/series.js';
import { keyedTotals } from './functions/sum-map.js';
import { timeGrids } from './functions/time-grids.js';
import { topValues } from './functions/top.js';
import { totals } from './functions/totals.js';
import { uniq } from './functions/uniq.js';
import { uniqExact } from './functions/uniq-exact.js';
import { sketchQuantiles } from './quantiles/dd-sketch.js';
import { exactQuantiles } from './quantiles/exact.js';
import { summaryQuantiles } from './quantiles/rank-summary.js';
import { sampledQuantiles } from './quantiles/sampled.js';
import { digestQuantiles } from './quantiles/t-digest.js';
import { timingQuantiles } from './quantiles/timing.js';
import { weightedQuantiles } from './quantiles/weighted.js';
import { skipStateOf } from './states/columns.js';
import { refuseStoredSemiStructured } from './states/forms.js';
import { associations } from './statistics/association.js';
import { matrices } from './statistics/matrices.js';
import { moments } from './statistics/moments.js';
import { rankTests } from './statistics/ranks.js';
import { statisticalTests } from './statistics/tests.js';

export const builtInAggregates: readonly AggregateDefinition[] = [
  ...totals,
  ...chosenValues,
  uniq,
  uniqExact,
  ...lists,
  ...sampledQuantiles,
  ...exactQuantiles,
  ...timingQuantiles,
  ...summaryQuantiles,
  ...weightedQuantiles,
  ...digestQuantiles,
  ...keyedTotals,
  ...moments,
  ...statisticalTests,
  ...rankTests,
  ...associations,
  ...cardinalities,
  ...topValues,
  ...series,
  ...eventFunctions,
  ...changeFunctions,
  ...bitFunctions,
  ...bitmapFunctions,
  ...sketchQuantiles,
  ...matrices,
  ...timeGrids,
  majority,
  histogram,
];

/** Each suffix wraps the function once more. */
const MAX_NAME_LENGTH = 1000;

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

/** Binds to the types inside any Nullable, and passes over the rows with a NULL. */
function withoutNulls<Bound extends AggregateFunction>(
  call: AggregateCall,
  root: AggregateDefinition,
  nullableAdds: AggregateDefinition['nullableAdds'],
  bind: (call: AggregateCall) => Bound,
): Bound | AggregateFunction {
  const nullables = call.argumentTypes.map(isNullable);
  if (!nullables.includes(true) || root.seesNulls) return bind(call);
  const argumentTypes = call.argumentTypes.map(unwrapType);
  if (argumentTypes.some((type) => type.kind === 'Nothing')) return overBareNull(root.counts ?? false);
  return overNullable(bind({ ...call, argumentTypes }), { nullableAdds }, nullables);
}

/** Finds aggregate functions by name, with any combinator suffixes. */
export class AggregateCatalog {
  readonly definitions: readonly AggregateDefinition[];
  readonly #byName = new Map<string, AggregateDefinition>();
  readonly #byLowerCaseName = new Map<string, AggregateDefinition>();
  readonly #byStateType = new Map<string, BoundAggregate>();

  constructor(definitions: readonly AggregateDefinition[] = builtInAggregates) {
    this.definitions = definitions;
    for (const definition of definitions) {
      for (const name of [definition.name, ...(definition.aliases ?? [])]) this.#byName.set(name, definition);
      for (const name of [...(definition.anyCase ? [definition.name] : []), ...(definition.sqlAliases ?? [])])
        this.#byLowerCaseName.set(name.toLowerCase(), definition);
    }
  }

  has(name: string): boolean {
    return this.#definition(name) !== undefined || this.#combinator(name) !== undefined;
  }

  /** The main name of a function that SQL lets be written in any case. Any other name stays as it is. */
  spelling(name: string): string {
    return this.#byLowerCaseName.get(name.toLowerCase())?.name ?? name;
  }

  /** `parameters` holds the text of each, such as `0.5` for `quantile(0.5)(x)`. */
  bind(name: string, argumentTypes: readonly DataType[], parameters: readonly string[] = []): BoundAggregate {
    // A state's type has a space after each comma of an array.
    const spaced = parameters.map((text) =>
      text.replace(/'(?:\\.|[^'\\])*'|, */g, (piece) => (piece[0] === ',' ? ', ' : piece)),
    );
    return this.#bind({
      name,
      argumentTypes: argumentTypes.map(withoutLowCardinality),
      parameters: spaced,
      isStored: false,
    });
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
    return this.#byName.get(name) ?? this.#byLowerCaseName.get(name.toLowerCase());
  }

  #combinator(name: string): Combinator | undefined {
    const suffixOf = (text: string): Combinator | undefined => COMBINATORS.find(({ suffix }) => text.endsWith(suffix));
    let rest = name;
    for (let next = suffixOf(rest); next; next = suffixOf(rest)) {
      rest = rest.slice(0, -next.suffix.length);
      if (this.#definition(rest)) return suffixOf(name);
    }
    return undefined;
  }

  /** The function that is left once all suffixes are taken off. */
  #root(name: string): AggregateDefinition {
    const definition = this.#definition(name);
    if (definition) return definition;
    const combinator = this.#combinator(name);
    if (!combinator) throw new MergeTreeError('UNKNOWN_AGGREGATE_FUNCTION', `Unknown aggregate function ${name}`);
    return this.#root(name.slice(0, -combinator.suffix.length));
  }

  #bind(call: AggregateCall): BoundAggregate {
    const { name, parameters, argumentTypes } = call;
    if (name.length > MAX_NAME_LENGTH)
      throw new MergeTreeError(
        'TOO_LARGE_STRING_SIZE',
        `An aggregate function's name may have ${MAX_NAME_LENGTH} characters at most`,
      );
    const root = this.#root(name);
    const dependsOnOrder = root.dependsOnOrder ?? false;
    // Given a Map, `sumMap` is `sum` with the suffix.
    const isSuffixed = !this.#definition(name) || (name.endsWith('Map') && argumentTypes[0]?.kind === 'Map');
    const combinator = isSuffixed ? this.#combinator(name) : undefined;
    if (!combinator) {
      checkCall(root, call);
      if (!root.storesAnyType) refuseStoredSemiStructured(call);
      const bound =
        root.bindNullable && argumentTypes.some(isNullable)
          ? withoutNulls(call, root, 'nothing', root.bindNullable)
          : withoutNulls(call, root, root.nullableAdds, (plain) => wideningBFloat16(root, plain));
      return withProperties(bound, {
        dependsOnOrder,
        stateType: bound.stateType ?? aggregateFunctionType(root.name, parameters, argumentTypes, root.stateVersion),
      });
    }
    const { suffix, keepsStateType, passesNulls, combine } = combinator;
    const innerName = name.slice(0, -suffix.length);
    if (innerName.endsWith(suffix) && !this.#definition(innerName) && suffix === 'If')
      throw new MergeTreeError('ILLEGAL_AGGREGATION', `${name} has the suffix ${suffix} twice`);
    const bindCombined = (outer: AggregateCall): BoundAggregate =>
      combine(outer, (changes) => this.#bind({ ...outer, name: innerName, ...changes }));
    const combined = passesNulls
      ? bindCombined(call)
      : withoutNulls(
          call,
          root,
          root.nullableAdds ? 'flag' : suffix === 'OrNull' ? 'nothing' : undefined,
          bindCombined,
        );
    if (keepsStateType) return combined as BoundAggregate;
    const version = combined.stateType?.version ? root.stateVersion : undefined;
    return {
      ...combined,
      dependsOnOrder,
      stateType: aggregateFunctionType(
        // The state of `sumStateIf` gives a state when it is finished, which that of `sumIf` does not.
        (innerName.endsWith('State') ? innerName : (combined.stateType?.functionName ?? innerName)) + suffix,
        parameters,
        argumentTypes,
        version,
      ),
    };
  }
}

/** The built-in functions. */
export const aggregates: AggregateCatalog = new AggregateCatalog();

/** Moves a reader past one state of a built-in function. States have no length of their own. */
export function skipState(reader: ByteReader, type: AggregateFunctionType): void {
  skipStateOf(aggregates.forState(type), reader);
}
