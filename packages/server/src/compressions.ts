import { Compressions } from '@mt/database';
import { nodeCompressions } from '@mt/database/node';

export const compressions: Compressions = new Compressions(nodeCompressions);
