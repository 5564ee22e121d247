/**
 * The results of tasks in the order given, with up to `width` of them running ahead of the consumer.
 * However it ends, no task is left running.
 */
export async function* inOrder<Result>(
  tasks: AsyncIterable<() => Promise<Result>> | Iterable<() => Promise<Result>>,
  width: number,
): AsyncGenerator<Result> {
  const running: Promise<Result>[] = [];
  try {
    for await (const start of tasks) {
      const result = start();
      // A failure waits for its turn, and must not count as unhandled until then.
      result.catch(() => {});
      running.push(result);
      if (running.length >= width) yield* running.splice(0, 1);
    }
    while (running.length > 0) yield* running.splice(0, 1);
  } finally {
    await Promise.allSettled(running);
  }
}
