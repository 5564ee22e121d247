// For the other @mt packages. No promise to users covers these.
export { chunksOf, derivedSource, peekSource, sourceName, startingWith, takeAtLeast } from './input/source.js';
export { escapeControls } from './output/display.js';
