import { Compressions } from '@mt/database';
import { nodeCompressions } from '@mt/database/node';
import { LZ4 } from './lz4.js';

export const compressions: Compressions = new Compressions([...nodeCompressions, LZ4]);
