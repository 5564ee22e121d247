// Work that only thins rows out for an exchange must drop most of them to pay.
const TRIAL_ROWS = 2 ** 17;
const MAX_KEPT_SHARE = 1 / 2;
const SKIPPED_MULTIPLE = 16;

/** Tells when such work is better left undone for a while. */
export class Payoff {
  #seenRows = 0;
  #keptRows = 0;
  #rowsToSkip = 0;

  /** Whether these rows should pass untouched. */
  skips(rowCount: number): boolean {
    if (this.#rowsToSkip <= 0) return false;
    this.#rowsToSkip -= rowCount;
    return true;
  }

  note(seenRows: number, keptRows: number): void {
    this.#seenRows += seenRows;
    this.#keptRows += keptRows;
    if (this.#seenRows < TRIAL_ROWS) return;
    if (this.#keptRows > this.#seenRows * MAX_KEPT_SHARE) this.#rowsToSkip = this.#seenRows * SKIPPED_MULTIPLE;
    this.#seenRows = 0;
    this.#keptRows = 0;
  }
}
