// The program of a worker thread: it makes actors and runs tasks as the pool asks.
import { parentPort, workerData } from 'node:worker_threads';
import { type Actor, type ActorHandle, inlineExecutor, type Portable } from '@mt/bytes';
import { linkRecipe, sendError } from '@mt/bytes/internal';
import { clearHeapCaches } from '@mt/kernels/internal';
import { shrinkNow, shrinkWhenIdle, spareHeapBytes } from './node/threads/idle-heap.js';
import { guardMemory, isCrowded } from './node/threads/memory-guard.js';
import { packMessage, type Request } from './node/threads/messages.js';
import { TASK_TABLE } from './task-table.js';

type AnyActor = Actor & Record<string, (...args: unknown[]) => unknown>;

guardMemory(workerData);

const actors = new Map<number, ActorHandle<AnyActor>>();

/** Recipes deeper in a call's arguments are not looked for, as those may be large. */
const linkedIfRecipe = (value: unknown): unknown =>
  'taskPackage' in Object(value) ? linkRecipe(value as Portable<unknown>, TASK_TABLE) : value;

async function perform(request: Request): Promise<unknown> {
  if (request.kind === 'shrink') return shrinkNow();
  if (request.kind === 'clearCaches') return clearHeapCaches();
  if ('recipe' in request) linkRecipe(request.recipe, TASK_TABLE);
  if (request.kind === 'run') return inlineExecutor.run(request.recipe);
  if (request.kind === 'start')
    return void actors.set(request.actor, inlineExecutor.start(request.recipe as Portable<AnyActor>));
  const actor = actors.get(request.actor);
  if (request.kind === 'call') return actor?.call(request.method, ...request.args.map(linkedIfRecipe));
  actors.delete(request.actor);
  await actor?.close();
  return isCrowded(workerData, process.memoryUsage.rss()) ? shrinkNow() : undefined;
}

parentPort?.on('message', async ({ id, request }: { id: number; request: Request }) => {
  try {
    const value = await perform(request);
    parentPort?.postMessage(...packMessage({ id, value, spareBytes: spareHeapBytes() }));
  } catch (error) {
    parentPort?.postMessage({ id, error: sendError(error), spareBytes: spareHeapBytes() });
  }
  if (actors.size === 0) shrinkWhenIdle();
});
