import { recognizeCopies } from './copies.js';
import { ERROR_CODES, type ErrorName } from './error-codes.js';

/** Every error that these packages raise. `name` and `code` are ClickHouse's, such as UNKNOWN_TABLE and 60. */
export class MergeTreeError extends Error {
  override readonly name: ErrorName;
  readonly code: number;

  static {
    recognizeCopies(MergeTreeError, '@mt/bytes MergeTreeError');
  }

  constructor(name: ErrorName, message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = name;
    this.code = ERROR_CODES[name];
  }
}

/** Where stored bytes are wrong, and how. */
export interface Damage {
  readonly file: string;
  readonly offsetBytes?: number;
  readonly what: string;
  readonly expected: string;
  readonly found: string;
}

/** Reads like `all_1_4_1/price.bin at byte 65571: frame size: expected at least 9, found 4`. */
export class CorruptDataError extends MergeTreeError {
  readonly damage: Damage;

  static {
    recognizeCopies(CorruptDataError, '@mt/bytes CorruptDataError');
  }

  constructor(damage: Damage, name: ErrorName = 'CORRUPTED_DATA', options?: ErrorOptions) {
    const place = damage.offsetBytes === undefined ? damage.file : `${damage.file} at byte ${damage.offsetBytes}`;
    super(name, `${place}: ${damage.what}: expected ${damage.expected}, found ${damage.found}`, options);
    this.damage = damage;
  }
}

/** Refuses a feature by name, where ignoring it could change a result. */
export function notSupported(feature: string): MergeTreeError {
  return new MergeTreeError('NOT_IMPLEMENTED', `${feature} is not supported`);
}

/** Puts the place of a failure in front of its message, keeping its class and code. */
export function withContext(error: unknown, context: string): unknown {
  if (error instanceof MergeTreeError) error.message = `${context}: ${error.message}`;
  return error;
}

/** States an invariant. A failure is our bug; bad input earns a specific error instead. */
export function assert(condition: unknown, invariant: string): asserts condition {
  if (!condition) throw new MergeTreeError('LOGICAL_ERROR', `Broken invariant: ${invariant}`);
}
