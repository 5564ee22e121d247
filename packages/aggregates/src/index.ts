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
export { partialToStates, statesToPartial } from './states/columns.js';
export { valueForm } from './states/forms.js';
export type { StateForm } from './states/layout.js';
