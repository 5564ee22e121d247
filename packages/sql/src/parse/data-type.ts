import { backquote, quoteName, quoteString } from '../format/quote.js';
import type { Cursor } from './cursor.js';

/** Words that carry on a standard SQL type's name, as in DOUBLE PRECISION. */
const NAME_TAILS = ['PRECISION', 'VARYING', 'LARGE OBJECT', 'UNSIGNED', 'SIGNED'];

function parseTypeName(cursor: Cursor): string {
  let name = cursor.name('a data type');
  if (name.toUpperCase() === 'NATIONAL') name += ` ${cursor.name('a data type')}`;
  const tail = NAME_TAILS.find((words) => cursor.accept(words));
  return tail ? `${name.toUpperCase()} ${tail}` : name;
}

function parseConstant(cursor: Cursor): string {
  if (cursor.peek().kind === 'string') return quoteString(cursor.stringBytes());
  if (cursor.accept('[')) return `[${cursor.listUntil(']', parseArgument).join(', ')}]`;
  const sign = cursor.acceptOne('-', '+') === '-' ? '-' : '';
  if (cursor.peek().kind !== 'number') throw cursor.error('a data type, a number or a string');
  return sign + cursor.next().text;
}

/** A type, a constant, `name Type` or `key = constant`. */
function parseArgument(outer: Cursor): string {
  return outer.nested((cursor) => {
    if (!cursor.atName()) {
      const constant = parseConstant(cursor);
      return cursor.accept('=') ? `${constant} = ${parseConstant(cursor)}` : constant;
    }
    const following = cursor.peek(1);
    const endsType = ['(', ')', ',', ']'].includes(following.key) || NAME_TAILS.includes(following.key);
    if (endsType) return parseDataType(cursor);
    const path = [cursor.name()];
    while (cursor.accept('.')) path.push(cursor.name());
    const name = path.map(quoteName).join('.');
    if (cursor.accept('=')) return `${name} = ${parseArgument(cursor)}`;
    return cursor.at(',') || cursor.at(')') ? name : `${name} ${parseArgument(cursor)}`;
  }, 2);
}

function parsePath(cursor: Cursor): string {
  const steps = [cursor.name()];
  while (cursor.accept('.')) steps.push(cursor.name());
  const path = steps.join('.');
  return /^(skip|regexp)$/i.test(path) ? backquote(path) : quoteName(path);
}

/** An argument of JSON or Dynamic: `limit = number`, `path Type`, `SKIP path` or `SKIP REGEXP 'pattern'`. */
function parseOption(outer: Cursor): string {
  return outer.nested((cursor) => {
    if (cursor.peek(2).kind === 'string' && cursor.accept('SKIP REGEXP')) return `SKIP REGEXP ${parseConstant(cursor)}`;
    if (cursor.accept('SKIP')) return `SKIP ${parsePath(cursor)}`;
    const path = parsePath(cursor);
    return cursor.accept('=') ? `${path} = ${parseConstant(cursor)}` : `${path} ${parseDataType(cursor)}`;
  }, 2);
}

/** Reads a data type, and gives its text with normal spacing and quoting. What the names mean is not known here. */
export function parseDataType(cursor: Cursor): string {
  const name = parseTypeName(cursor);
  if (!cursor.accept('(')) return name;
  const args = cursor.listUntil(')', /^(JSON|Dynamic)$/i.test(name) ? parseOption : parseArgument);
  // The number in INT(11) UNSIGNED is a display width, which means nothing here.
  const signedness = cursor.acceptOne('UNSIGNED', 'SIGNED');
  return signedness ? `${name.toUpperCase()} ${signedness}` : `${name}(${args.join(', ')})`;
}
