// What the server needs to know of a statement before, or without, running it.
import { parseStatement, type Statement } from '@mt/sql';

/** A text that does not parse gives nothing. It is parsed again when it runs, and the fault is then reported. */
export function statementIn(text: string): Statement | undefined {
  try {
    return parseStatement(text, { identifierParameter: (name) => name });
  } catch {
    return undefined;
  }
}

/** The rows at the end of an INSERT's text, or `undefined` if the text does not start such a statement. */
export function inlineRows(text: string): string | undefined {
  const statement = /\binsert\b/i.test(text) ? statementIn(text) : undefined;
  return statement?.kind === 'insert' && statement.source.kind === 'data' ? statement.source.data : undefined;
}
