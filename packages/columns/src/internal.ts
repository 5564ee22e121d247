export { readWide, writeWide } from './values/wide.js';
