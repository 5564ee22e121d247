import { afterEvents } from '#platform';
import { oncePerThread } from './copies.js';
import { type Portable, revive } from './portable.js';

/** An object that keeps its state on one thread, where its methods are called with plain data. */
export interface Actor {
  /** Frees what the actor holds. It runs once, after every call has ended. */
  close(): void | Promise<void>;
}

type Method = (...args: never[]) => unknown;
type MethodName<Target> = { [Name in keyof Target]: Target[Name] extends Method ? Name : never }[keyof Target] & string;
type ArgumentsOf<Member> = Member extends (...args: infer Arguments) => unknown ? Arguments : never;
type ResultOf<Member> = Member extends (...args: never[]) => infer Result ? Awaited<Result> : never;

/** The caller's end of an actor. Calls run one at a time, in the order made. */
export interface ActorHandle<Target> {
  call<Name extends MethodName<Target>>(
    method: Name,
    ...args: ArgumentsOf<Target[Name]>
  ): Promise<ResultOf<Target[Name]>>;
  /** Waits for the calls already made, then closes the actor. It must be called, whether they failed or not. */
  close(): Promise<void>;
}

/**
 * Decides on which thread work runs. Arguments and results may be copied between threads, so they are plain data,
 * and a result is never a view of an arena. Long work awaits `yieldIfDue()` often, as it shares its thread.
 */
export interface Executor {
  /** How many tasks can run at the same moment. */
  readonly threadCount: number;
  /** Runs a function once, and gives its result. */
  run<Result>(task: Portable<Result>): Promise<Result>;
  /** Makes an actor on the least busy thread. If that fails, so does each call. */
  start<Target extends Actor>(actor: Portable<Target>): ActorHandle<Target>;
}

/** A handle on an actor that lives on this thread. */
export function localActor<Target extends Actor>(actor: Target | Promise<Target>): ActorHandle<Target> {
  const ignore = (): void => {};
  const made = Promise.resolve(actor);
  let idle: Promise<void> = made.then(ignore, ignore);
  return {
    call(method, ...args) {
      const result = idle.then(async () => {
        const target = await made;
        return Reflect.apply(target[method] as Method, target, args);
      });
      idle = result.then(ignore, ignore);
      return result;
    },
    close: () => idle.then(() => made.then((target) => target.close(), ignore)),
  };
}

/** Runs everything on the caller's thread. */
export const inlineExecutor: Executor = {
  threadCount: 1,
  run: revive,
  start: (actor) => localActor(revive(actor)),
};

const givenAway = oncePerThread('@mt/bytes givenAway 1', () => new WeakSet<ArrayBufferLike>());

/** Lets an executor move this view's buffer to another thread instead of copying it. The sender must not use it again. */
export function giveAway<View extends ArrayBufferView>(view: View): View {
  givenAway.add(view.buffer);
  return view;
}

/** For executors: whether a buffer may be moved. The permission is spent by asking. */
export function claimGivenAway(buffer: ArrayBufferLike): boolean {
  return givenAway.delete(buffer);
}

/** Resolves once the event loop has had a turn. */
export function nextTurn(): Promise<void> {
  return new Promise((resume) => afterEvents(() => resume()));
}

const SLICE_MILLISECONDS = 10;
let sliceStart = 0;

/** Lets the thread's other work run, if 10 ms have passed since the last such pause. Otherwise it costs next to nothing. */
export function yieldIfDue(): Promise<void> | undefined {
  if (performance.now() - sliceStart < SLICE_MILLISECONDS) return undefined;
  return new Promise((resume) => {
    afterEvents(() => {
      sliceStart = performance.now();
      resume();
    });
  });
}

/** Like `Promise.all`, but a failure is raised only once all have ended, so that cleaning up races with nothing. */
export async function allEnded<Result>(promises: readonly Promise<Result>[]): Promise<Result[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}

const BATCH_ITEMS = 16;

/** The results of `work` for each item, of which only a batch is under way at once: each may hold files or sockets open. */
export async function mapInBatches<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < items.length; start += BATCH_ITEMS) {
    results.push(...(await allEnded(items.slice(start, start + BATCH_ITEMS).map((item) => work(item)))));
    if (results.length < items.length) await yieldIfDue();
  }
  return results;
}

let closedPort: MessagePort | undefined;

/**
 * Frees buffers that nothing will use again, by moving them into a message that cannot be delivered. V8 would otherwise
 * mark its whole heap for each 64 MiB of them, and new ones would take fresh pages meanwhile.
 */
export function freeBuffers(buffers: readonly ArrayBufferLike[]): void {
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(
    undefined,
    [...new Set(buffers)].filter((buffer) => buffer instanceof ArrayBuffer),
  );
}
