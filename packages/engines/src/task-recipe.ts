import { type TaskRecipeWriter, taskRecipeWriter } from '@mt/bytes/internal';

/** Writes a recipe for one of the exports of tasks.ts. */
export const taskRecipe: TaskRecipeWriter = taskRecipeWriter('@mt/engines', import.meta.url);
