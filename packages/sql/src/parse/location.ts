import { type ErrorName, MergeTreeError } from '@mt/bytes';

const EXCERPT_LENGTH = 40;

/** The line and column, counted from 1, of a node's `position` in the text that it was parsed from. */
export function locate(text: string, position: number): { line: number; column: number } {
  let line = 1;
  let lineStart = 0;
  for (let at = text.indexOf('\n'); at !== -1 && at < position; at = text.indexOf('\n', at + 1)) {
    line++;
    lineStart = at + 1;
  }
  return { line, column: position - lineStart + 1 };
}

export function errorAt(name: ErrorName, text: string, position: number, problem: string): MergeTreeError {
  const { line, column } = locate(text, position);
  return new MergeTreeError(name, `${problem} at line ${line}, column ${column}`);
}

export function syntaxError(text: string, position: number, expected: string): MergeTreeError {
  const { line, column } = locate(text, position);
  const excerpt = text.slice(position, position + EXCERPT_LENGTH).split('\n')[0];
  const found = position >= text.length ? 'the end of the text' : `«${excerpt}»`;
  const place = `line ${line}, column ${column}`;
  return new MergeTreeError('SYNTAX_ERROR', `Syntax error at ${place}: expected ${expected}, found ${found}`);
}
