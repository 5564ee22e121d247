// `#re2` for bundlers, and for any platform but Node. Binding cannot await, so the library comes with the program.
import { RE2JS } from 're2js';

export function loadRe2(): typeof RE2JS {
  return RE2JS;
}
