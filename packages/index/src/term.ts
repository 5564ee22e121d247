import type { Field, Value } from '@mt/columns';

/** A deterministic function of one value. Its other arguments, if any, are constants that it holds. */
export interface TermFunction {
  /** Gives `undefined` where the function fails. The argument is `null` only if its type is Nullable. */
  apply(value: Value): Value | undefined;
  /**
   * Whether the function never falls, or never rises, from `low` to `high` inclusive. An end that is `undefined` is
   * unbounded, and no end is NULL or NaN. A function without this method still serves single values.
   */
  monotonicity?(low: Value | undefined, high: Value | undefined): 'increasing' | 'decreasing' | undefined;
}

/**
 * An expression that a condition tests, or that a key holds. Two terms are the same if their names are, so a name is
 * the canonical text of the expression, such as `toDate(ts)`. A plain `Field` is a term.
 */
export interface Term extends Field {
  /** Present if the term is a function of one other term. Following it gives the term's chain. */
  readonly derivation?: { readonly argument: Term; readonly function: TermFunction };
  /** Present if the term is `map[key]`, which an index on `mapKeys(map)` or `mapValues(map)` can serve. */
  readonly mapElement?: { readonly map: Term; readonly key: Value };
}

/** One link of a chain: `result` is `function(argument)`. */
export interface Step {
  readonly argument: Term;
  readonly function: TermFunction;
  readonly result: Term;
}

/** The steps that lead from the term called `name` to `term`, innermost first, or `undefined` if none do. */
export function stepsFrom(name: string, term: Term): Step[] | undefined {
  if (term.name === name) return [];
  if (!term.derivation) return undefined;
  return stepsFrom(name, term.derivation.argument)?.concat({ ...term.derivation, result: term });
}
