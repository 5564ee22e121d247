export * from './column.js';
export * from './types/constructors.js';
export * from './types/data-type.js';
export * from './types/predicates.js';
export * from './values/value.js';
