export type { Application } from './application.js';
export { main } from './main.js';
