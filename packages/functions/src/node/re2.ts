// `#re2` for Node, which can load a library without awaiting. That takes 6 ms, which most queries need not pay.
import { createRequire } from 'node:module';
import type { RE2JS } from 're2js';

export function loadRe2(): typeof RE2JS {
  return createRequire(import.meta.url)('re2js').RE2JS;
}
