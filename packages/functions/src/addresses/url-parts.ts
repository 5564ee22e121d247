import { types } from '@mt/columns';
import { scalars, UrlPart } from '@mt/kernels/internal';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition } from '../define/definition.js';
import { TEXT } from '../define/formula.js';
import { scalar } from '../define/scalar.js';
import type { ScalarFunction } from '../scalar-function.js';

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

export function urlPart(part: keyof typeof UrlPart, followsRfc: boolean): FunctionDefinition {
  const description = followsRfc ? URL_PARTS[part].replace(/\.$/, ', by RFC 3986.') : URL_PARTS[part];
  return scalar(part + (followsRfc ? 'RFC' : ''), description, [TEXT], types.String, (url) =>
    scalars.urlPart(url, UrlPart[part], followsRfc),
  );
}

export const urlPartFunctions: readonly ScalarFunction[] = Object.keys(URL_PARTS).map((part) =>
  defineFunction(urlPart(part as keyof typeof UrlPart, false)),
);
