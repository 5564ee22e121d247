import { MergeTreeError } from '@mt/bytes';

export interface Limits {
  readonly concurrentQueries: number;
  readonly sessions: number;
  /** Of SQL, not counting the rows of an INSERT. */
  readonly queryBytes: number;
  /** Of a request's body, once it is decompressed. */
  readonly requestBytes: number;
  /** How long a client may send nothing of its request, or take nothing of the answer. */
  readonly clientSeconds: number;
}

export const DEFAULT_LIMITS: Limits = {
  concurrentQueries: 100,
  sessions: 1000,
  queryBytes: 2 ** 20,
  requestBytes: 2 ** 34,
  clientSeconds: 60,
};

/** Of the tables that come with a query, which are held whole. */
export const MAX_TABLES_BYTES: number = 2 ** 26;

export class TooLargeError extends MergeTreeError {
  constructor(what: string, maxBytes: number) {
    super('LIMIT_EXCEEDED', `${what} is larger than ${maxBytes} bytes`);
  }
}
