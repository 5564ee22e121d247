const pending = new Set<() => unknown>();

/** Each runs once, so that work which fails cannot keep the process from ending. */
function runPending(): void {
  const works = [...pending];
  pending.clear();
  for (const work of works) work();
}

/** Runs some work when the process has nothing else to do, and would end. Gives the function that calls it off. */
export function beforeExit(work: () => unknown): () => void {
  // One listener serves all, as Node warns of more than ten.
  if (pending.size === 0) process.once('beforeExit', runPending);
  pending.add(work);
  return () => {
    if (pending.delete(work) && pending.size === 0) process.off('beforeExit', runPending);
  };
}
