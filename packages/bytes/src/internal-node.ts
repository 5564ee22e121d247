// For the other @mt packages, in Node. No promise to users covers these.
export { createLocalFile, localFileRecipe, syncLocalFolder } from './node/local-file.js';
