import { MergeTreeError } from '@mt/bytes';

export interface DamageReporter {
  bad(what: string, cause?: unknown): MergeTreeError;
  /** Runs a library on bytes from outside, and turns whatever it throws into our own error. */
  decoding<Result>(what: string, decode: () => Result): Result;
}

export function damageIn(format: string): DamageReporter {
  const bad: DamageReporter['bad'] = (what, cause) =>
    new MergeTreeError('INCORRECT_DATA', `Bad ${format} data: ${what}`, { cause });
  return {
    bad,
    decoding(what, decode) {
      try {
        return decode();
      } catch (error) {
        throw error instanceof MergeTreeError ? error : bad(`${what} cannot be decoded`, error);
      }
    },
  };
}
