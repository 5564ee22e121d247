export { GroupValues } from './accumulators/totals.js';
export type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  BoundAggregate,
  Grouping,
} from './aggregate-function.js';
export { numberArgument } from './arguments.js';
export { AggregateCatalog, aggregates, builtInAggregates } from './catalog.js';
export { groupsOf } from './grouping.js';
export { type StateForm, valueForm } from './state-forms.js';
export { partialToStates, statesToPartial } from './states.js';
