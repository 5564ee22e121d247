// For the other @mt packages. No promise to users covers these.
export { locate } from './parse/location.js';
export { parseColumns } from './parse/parse.js';
