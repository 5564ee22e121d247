export { DEFAULT_MAX_FRAME_BYTES } from './frame-writer.js';
