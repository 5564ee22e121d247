import type { Layout } from './layout.js';

const PIECES = /'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`|\w*\(|\)|, /gs;

/** Gives each element of a Tuple that has several a line of its own. */
export function writeDataType(type: string, layout: Layout): string {
  if (!layout.breaksTypes || !type.includes('Tuple(')) return type;
  const brokenAt = new Set<number>();
  const open: RegExpExecArray[] = [];
  for (const piece of type.matchAll(PIECES)) {
    const enclosing = open.at(-1);
    if (piece[0] === ')') open.pop();
    else if (piece[0].endsWith('(')) open.push(piece);
    else if (piece[0] === ', ' && enclosing?.[0] === 'Tuple(') brokenAt.add(enclosing.index).add(piece.index);
  }
  const layouts = [layout];
  return type.replace(PIECES, (piece: string, index: number) => {
    const current = layouts[layouts.length - 1];
    if (piece === ')') layouts.pop();
    else if (piece.endsWith('(')) layouts.push(brokenAt.has(index) ? current.inner : current);
    return brokenAt.has(index) ? piece.trimEnd() + layouts[layouts.length - 1].break : piece;
  });
}
