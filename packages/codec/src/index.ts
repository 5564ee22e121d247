export { builtInCodecs, checkCodecs } from './built-in.js';
export type { Codec, CodecOptions, Encoder, ValueType } from './codec.js';
export { type Lz4Library, lz4WasmCodec } from './codecs/lz4.js';
export { type DeclarationOptions, normalizeCodec, parseCodec } from './declaration.js';
export type { Position } from './frame.js';
export { type FrameHeader, readFrameHeader } from './frame-headers.js';
export { type FetchedFrames, type FrameRange, FrameReader } from './frame-reader.js';
export { type FrameSink, type FrameSizes, FrameWriter } from './frame-writer.js';
export { compress, decompress } from './whole.js';
