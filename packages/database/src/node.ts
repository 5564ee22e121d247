export { nodeCompressions } from './node/compressions.js';
