// For the other @mt packages. No promise to users covers these.
export { typeOfTexts } from './infer/shape.js';
export { escapeControls } from './output/display.js';
