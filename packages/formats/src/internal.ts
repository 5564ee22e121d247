// For the other @mt packages. No promise to users covers these.

export { plainFormats } from './built-in.js';
export { typeOfTexts } from './infer/shape.js';
export { BadRow, onItems } from './input/bad-row.js';
export { convertToField } from './input/convert.js';
export { escapeControls } from './output/display.js';
