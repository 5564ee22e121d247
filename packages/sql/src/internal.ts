// For the other @mt packages. No promise to users covers these.
export { formatAlterCommand } from './format/format.js';
export { locate } from './parse/location.js';
export { call, EMPTY_SELECT, identifier, keyExpressions, literal, operator } from './tree/build.js';
