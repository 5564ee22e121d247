/** Where other threads find the functions that this package's recipes name. */
export const TASKS_MODULE = new URL('node.js', import.meta.url).href;
export const INTERNAL_TASKS_MODULE = new URL('internal-node.js', import.meta.url).href;
