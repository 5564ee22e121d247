/** Not a failure. The analysis of an expression cannot wait, so it stops, has this work done, and starts again. */
export class Postponed extends Error {
  readonly work: () => Promise<void>;

  constructor(work: () => Promise<void>) {
    super('Analysis needs to plan or run a subquery first');
    this.work = work;
  }
}
