// The statements that a program which only queries never loads.
export { alter, changeRows } from './alter.js';
export { checkTable } from './check-table.js';
export { createDatabase } from './create-database.js';
export { createTable } from './create-table.js';
export { createView } from './create-view.js';
export { describe } from './describe.js';
export { detach, drop, truncate } from './drop.js';
export { explain } from './explain.js';
export { insert } from './insert.js';
export { killMutation } from './kill-mutation.js';
export { killQuery } from './kill-query.js';
export { optimize } from './optimize.js';
export { rename } from './rename.js';
export { exists, show, showCreate } from './show.js';
export { system } from './system.js';
