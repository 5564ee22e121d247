import { types } from '@mt/columns';
import { kernels, UrlPart } from '@mt/kernels/internal';
import { defineFunction } from '../define/define.js';
import type { ScalarFunction } from '../scalar-function.js';
import { expectString } from '../strings/text.js';
import { piecesOf } from '../vectors/strings.js';

const URL_PARTS: Record<keyof typeof UrlPart, string> = {
  domain: 'The host.',
  domainWithoutWWW: 'The host, without a leading www.',
  topLevelDomain: 'The last label of the host.',
  protocol: 'The scheme, such as https.',
  path: 'The path.',
  pathFull: 'The path, with the query string and the fragment.',
  queryString: 'What lies between ? and #.',
  fragment: 'What follows #.',
  queryStringAndFragment: 'What follows ?.',
};

function urlPart([name, description]: [string, string]): ScalarFunction {
  const part = UrlPart[name as keyof typeof UrlPart];
  return defineFunction({
    name,
    description,
    arity: 1,
    bind(call) {
      expectString(call, 0);
      return {
        type: types.String,
        run: ([column], rowCount, arena) =>
          piecesOf(column, arena, (offsets, bytes, ranges) =>
            kernels.locateUrlParts(part, offsets, bytes, rowCount, ranges),
          ),
      };
    },
  });
}

export const urlPartFunctions: readonly ScalarFunction[] = Object.entries(URL_PARTS).map(urlPart);
