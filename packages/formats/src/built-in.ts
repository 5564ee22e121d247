import type { Format } from './format.js';

export const builtInFormats: readonly Format[] = [];
