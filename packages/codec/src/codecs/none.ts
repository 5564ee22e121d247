import type { Codec } from '../codec.js';
import { requireAtMost } from './arguments.js';

export const none: Codec = {
  name: 'NONE',
  method: 0x02,
  role: 'general',
  encoder(args) {
    requireAtMost(0, 'NONE', args);
    return {
      description: 'NONE',
      method: none.method,
      maxEncodedBytes: (sourceBytes) => sourceBytes,
      encode(source, target) {
        target.set(source);
        return source.length;
      },
    };
  },
  decode(payload, target) {
    if (payload.length !== target.length) return false;
    target.set(payload);
    return true;
  },
};
