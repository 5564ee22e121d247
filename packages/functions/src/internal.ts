// For the other @mt packages. No promise to users covers these.
export { prettyTypeName } from './conversions/type-name.js';
