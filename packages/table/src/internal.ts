// For the other @mt packages. No promise to users covers these.
export { checkOptionsOf, surveyOptionsOf } from './check.js';
export { mutateBlock } from './mutations/apply-steps.js';
export { VIRTUAL_COLUMNS } from './scan/virtual-columns.js';
export { TABLE_DEFAULTS } from './schema.js';
