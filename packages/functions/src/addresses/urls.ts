// A URL's site, parameters and steps, and its escapes.

import { type Column, type DataType, types } from '@mt/columns';
import { type ScalarCall, SitePart, scalars, UrlCut } from '@mt/kernels/internal';
import { isArray } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Input, Run } from '../define/definition.js';
import {
  arrayOf,
  checkParameters,
  constant,
  INTEGER,
  ofType,
  optional,
  type Parameter,
  STRING,
  TEXT,
} from '../define/formula.js';
import { columnOf, scalar } from '../define/scalar.js';
import { replacementsOf } from '../strings/byte-tables.js';
import { STRINGS } from '../strings/text.js';
import { urlPart } from './url-parts.js';

const SITE_PARTS: Record<keyof typeof SitePart, string> = {
  firstSignificantSubdomain: 'The label that names the site',
  cutToFirstSignificantSubdomain: 'The host from the label that names the site',
  cutToFirstSignificantSubdomainWithWWW: 'The same, where www may be that label',
};

const CUTS: Record<keyof typeof UrlCut, string> = {
  cutWWW: 'The URL without the www. that starts its host.',
  cutQueryString: 'The URL without its query string.',
  cutFragment: 'The URL without its fragment.',
  cutQueryStringAndFragment: 'The URL without its query string and fragment.',
};

function ofUrl(
  name: string,
  description: string,
  kernel: (url: Input) => ScalarCall,
  type: DataType = types.String,
): FunctionDefinition {
  return scalar(name, description, [STRING], type, kernel);
}

function hostFunctions(followsRfc: boolean): FunctionDefinition[] {
  const suffix = followsRfc ? 'RFC' : '';
  const remark = followsRfc ? ', by RFC 3986.' : '.';
  return [
    ...(Object.keys(SITE_PARTS) as (keyof typeof SitePart)[]).map((part) =>
      ofUrl(part + suffix, SITE_PARTS[part] + remark, (url) => scalars.sitePart(url, SitePart[part], followsRfc)),
    ),
    scalar(
      `port${suffix}`,
      `The port, or else the second argument or 0${remark}`,
      [STRING, optional(constant(ofType<number>('UInt16')))],
      types.UInt16,
      (url, fallback) => scalars.urlPort(url, fallback ?? 0, followsRfc),
    ),
  ];
}

function bindCutParameter(call: Call): Implementation {
  const given: Parameter<unknown> = isArray(call.types[1]) ? arrayOf(TEXT) : TEXT;
  checkParameters(call, [STRING, constant(given)]);
  const names = [call.constant(1)].flat() as Uint8Array[];
  const run: Run = ([urls], rowCount, arena) =>
    names.reduce<Column>(
      (rest, name) => columnOf(scalars.withoutUrlParameter(rest, name), types.String, rowCount, arena),
      urls,
    );
  return { type: types.String, run };
}

function encoder(name: string, description: string, space: string): FunctionDefinition {
  const table = replacementsOf((byte) => {
    if (byte === ' ') return space;
    return /[\w.~-]/.test(byte) ? byte : `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  });
  return ofUrl(name, description, (text) => scalars.replaceBytes(text, table()));
}

export const urlFunctions = (): FunctionDefinition[] => [
  ...(['domain', 'domainWithoutWWW', 'topLevelDomain'] as const).map((part) => urlPart(part, true)),
  ...hostFunctions(false),
  ...hostFunctions(true),
  ofUrl('netloc', 'The user, password, host and port.', scalars.networkLocation),
  scalar(
    'extractURLParameter',
    'The value of a parameter in the query string.',
    [STRING, constant(STRING)],
    types.String,
    scalars.urlParameter,
  ),
  ofUrl(
    'extractURLParameters',
    'The name=value pairs of the query string.',
    (url) => scalars.urlParameters(url, false),
    STRINGS,
  ),
  ofUrl(
    'extractURLParameterNames',
    'The names in the query string.',
    (url) => scalars.urlParameters(url, true),
    STRINGS,
  ),
  {
    name: 'cutURLParameter',
    description: 'The URL without a parameter, or without several.',
    arity: 2,
    bind: bindCutParameter,
  },
  ...(Object.keys(CUTS) as (keyof typeof UrlCut)[]).map((cut) =>
    ofUrl(cut, CUTS[cut], (url) => scalars.cutUrl(url, UrlCut[cut])),
  ),
  ofUrl(
    'URLHierarchy',
    'The URL cut after its host and after each later part.',
    (url) => scalars.urlHierarchy(url, true),
    STRINGS,
  ),
  ofUrl(
    'URLPathHierarchy',
    'URLHierarchy, without the scheme and host.',
    (url) => scalars.urlHierarchy(url, false),
    STRINGS,
  ),
  scalar(
    'URLHash',
    'A hash of a URL, or of one level of its hierarchy.',
    [STRING, optional(INTEGER)],
    types.UInt64,
    (url, level) => scalars.urlHash(url, level ?? 0, level !== undefined),
  ),
  ofUrl('decodeURLComponent', 'Turns each %XX into its byte.', (text) => scalars.decodePercents(text, false)),
  encoder('encodeURLComponent', 'Turns each byte that a URL cannot hold into %XX.', '%20'),
  ofUrl('decodeURLFormComponent', 'decodeURLComponent, where + is a space.', (text) =>
    scalars.decodePercents(text, true),
  ),
  encoder('encodeURLFormComponent', 'encodeURLComponent, where a space is +.', '+'),
];
