import { isStringLike, types } from '@mt/columns';
import { kernels } from '@mt/kernels';
import { defineFunction } from '../define/define.js';
import type { ScalarFunction } from '../scalar-function.js';
import { piecesOf } from '../vectors/strings.js';
import { expectString, textByText } from './text.js';

const URL_PARTS = {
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

function urlPart([name, description]: [string, string], part: number): ScalarFunction {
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

function ofText(
  name: string,
  description: string,
  arity: number,
  compute: (...texts: string[]) => string,
): ScalarFunction {
  return defineFunction({
    name,
    description,
    arity,
    bind(call) {
      call.expectAll(isStringLike, 'a string');
      return textByText(call, compute);
    },
  });
}

function parameterOf(url: string, name: string): string {
  const start = url.search(/[?#]/);
  const pairs = start < 0 ? [] : url.slice(start + 1).split(/[&#]/);
  return pairs.find((pair) => pair.startsWith(`${name}=`))?.slice(name.length + 1) ?? '';
}

export const urlFunctions: readonly ScalarFunction[] = [
  ...Object.entries(URL_PARTS).map(urlPart),
  ofText('extractURLParameter', 'The value of a parameter in the query string.', 2, parameterOf),
  ofText('cutQueryString', 'The URL without its query string.', 1, (url) => url.replace(/\?[^#]*/, '')),
  ofText('cutFragment', 'The URL without its fragment.', 1, (url) => url.replace(/#.*/s, '')),
  ofText('cutQueryStringAndFragment', 'The URL without its query string and fragment.', 1, (url) =>
    url.replace(url.includes('?') ? /\?.*/s : /#.*/s, ''),
  ),
  ofText('decodeURLComponent', 'Turns each %XX into its byte.', 1, (text) =>
    text.replace(/%([\da-f]{2})/gi, (_, digits) => String.fromCharCode(Number.parseInt(digits, 16))),
  ),
  ofText('encodeURLComponent', 'Turns each byte that a URL cannot hold into %XX.', 1, (text) =>
    text.replace(/[^\w.~-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`),
  ),
];
