export type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  BoundAggregate,
  Grouping,
} from './aggregate-function.js';
export { AggregateCatalog, aggregates, builtInAggregates, skipState } from './catalog.js';
export { COMBINATORS as combinators } from './combinators/suffixes.js';
export { partialToStates, statesToPartial } from './states.js';
