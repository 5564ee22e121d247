// The pieces of the Native format, for the protocol that carries its blocks. No promise to users covers these.
export { readNativeColumn, readPieces, readPrefix } from './binary/native-columns.js';
export { type NativeLayouts, nativeLayouts } from './binary/native-layout.js';
export { acceptBlocks } from './binary/native-reader.js';
export { encodeNativeBlock } from './binary/native-writer.js';
export { blockSizes } from './input/blocks.js';
export { decodeLz4Block } from './input/lz4-frame.js';
export { InputWindow } from './input/window.js';
export { settingsOf } from './settings.js';
