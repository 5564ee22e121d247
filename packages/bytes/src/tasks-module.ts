/** Where other threads find the functions that this package's recipes name. */
export const TASKS_MODULE = new URL('node.js', import.meta.url).href;
