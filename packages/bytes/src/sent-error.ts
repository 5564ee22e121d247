import type { ErrorName } from './error-codes.js';
import { CorruptDataError, type Damage, MergeTreeError } from './errors.js';

/** Structured cloning keeps an error's message, but not its class or its fields. */
export type SentError =
  | {
      readonly isOurs: true;
      readonly name: ErrorName;
      readonly message: string;
      readonly stack?: string;
      readonly damage?: Damage;
    }
  | { readonly isOurs: false; readonly error: unknown };

export function sendError(error: unknown): SentError {
  if (!(error instanceof MergeTreeError))
    return { isOurs: false, error: error instanceof Error ? error : new Error(String(error)) };
  const { name, message, stack } = error;
  return { isOurs: true, name, message, stack, damage: error instanceof CorruptDataError ? error.damage : undefined };
}

export function receiveError(sent: SentError): unknown {
  if (!sent.isOurs) return sent.error;
  const { name, message, stack, damage } = sent;
  return Object.assign(damage ? new CorruptDataError(damage, name) : new MergeTreeError(name, message), {
    message,
    stack,
  });
}
