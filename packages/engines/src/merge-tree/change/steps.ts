import { type Portable, revive } from '@mt/bytes';
import type { Library } from '@mt/query';
import type { MutationStep } from '@mt/table';
import { buildSteps, type StepsRecipe } from '../../shared/row-changes.js';

export async function reviveSteps(recipe: StepsRecipe & { library: Portable<Library> }): Promise<MutationStep[]> {
  return buildSteps(recipe, await revive(recipe.library));
}
