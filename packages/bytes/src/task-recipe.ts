import { type TaskRecipeWriter, taskRecipeWriter } from './portable.js';

/** Writes a recipe for one of the exports of node-tasks.ts. */
export const taskRecipe: TaskRecipeWriter = taskRecipeWriter('@mt/bytes', import.meta.url, 'node-tasks.js');
