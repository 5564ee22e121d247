// For the other @mt packages. No promise to users covers these.

export { checkOptionsOf, surveyOptionsOf } from './check.js';
export { groupsFit } from './groups-fit.js';
export { keysFit } from './keys-fit.js';
export { mutateBlock } from './mutations/apply-steps.js';
export type { TablePart } from './parts/table-part.js';
export { evaluateOn } from './scan/table-columns.js';
export { VIRTUAL_COLUMNS } from './scan/virtual-columns.js';
export { TABLE_DEFAULTS } from './schema.js';
export { contentsOf } from './snapshot.js';
