import { literal } from '../tree/build.js';
import type { Setting } from '../tree/expression.js';
import type { Cursor } from './cursor.js';
import { parseExpression } from './expression.js';

function parseSetting(cursor: Cursor): Setting {
  const { position } = cursor;
  const name = cursor.dottedName('the name of a setting');
  // A name alone turns its setting on.
  if (cursor.at(',') || cursor.at(';') || cursor.peek().kind === 'end') return { name, value: literal(true), position };
  cursor.expect('=');
  return { name, value: cursor.accept('DEFAULT') ? undefined : parseExpression(cursor), position };
}

export function parseSettings(cursor: Cursor): Setting[] {
  const settings = [parseSetting(cursor)];
  // In an ALTER, a comma may start the next command instead.
  while (cursor.at(',') && !cursor.atName(2) && cursor.accept(',')) settings.push(parseSetting(cursor));
  return settings;
}
