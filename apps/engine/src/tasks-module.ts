/** Where other threads find the functions that this package's recipes name. */
export const TASKS_MODULE = new URL('tasks.js', import.meta.url).href;
