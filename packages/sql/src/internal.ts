// For the other @mt packages. No promise to users covers these.
export { locate } from './parse/location.js';
