export type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  BoundAggregate,
  Grouping,
} from './aggregate-function.js';
export { AggregateCatalog, aggregates, builtInAggregates } from './catalog.js';
export { partialToStates, statesToPartial } from './states.js';
