import { join } from 'node:path';
import { makePlan, runPass, type BakeOptions } from '../bake/pass';
import { statOf } from '../bake/patterns';
import { interruption } from '../bake/runner';
import { DEFAULT_RECIPE } from '../names';
import { loadRecipe } from '../recipe/load';

export async function bake(recipeArgument: string, options: BakeOptions): Promise<number> {
  const recipeFile = statOf(recipeArgument)?.isDirectory()
    ? join(recipeArgument, DEFAULT_RECIPE)
    : recipeArgument;
  if (options.watch) {
    const { watchRecipe } = await import('../bake/watch.js');
    return watchRecipe(recipeFile, options, interruption());
  }
  const plan = makePlan(recipeFile, loadRecipe(recipeFile), options);
  return runPass(plan, options, interruption());
}
