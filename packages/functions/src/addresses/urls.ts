// The parts of a URL that go row by row.

import { encodeLatin1, replaceMatches } from '@mt/bytes';
import type { DataType } from '@mt/columns';
import { types } from '@mt/columns';
import { cityHash64 } from '@mt/kernels';
import { isArray } from '../arrays/shape.js';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import { arrayOf, bindFormula, constant, formula, INTEGER, ofType, optional, STRING, TEXT } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { STRINGS } from '../strings/text.js';

const SCHEME = /^(?:[a-zA-Z][a-zA-Z\d+.-]*:)?\/\//;
/** Labels that are as good as a top-level domain when they come just before one. */
const GENERIC_LABELS = new Set('com net org co edu gov mil biz'.split(' '));

function ofUrl(
  name: string,
  description: string,
  compute: (url: string) => Result,
  type: DataType = types.String,
): FunctionDefinition {
  return formula(name, description, [STRING], type, compute);
}

function hostOf(url: string, allowsUser: boolean): string {
  const start = url.replace(SCHEME, '');
  const [, address] = (allowsUser && /^(?:[^/?#]*@)?\[([\da-fA-F:.]+)\]/.exec(start)) || [];
  const [authority] = (allowsUser ? /^[^/?#]*/ : /^[^:/?#]*/).exec(start) as string[];
  const host = authority.slice(authority.lastIndexOf('@') + 1).split(':', 1)[0];
  return address ?? (/[ \t<>{}|\\^~[\];=&]/.test(host) || !/\.[^.]/.test(host) || host.endsWith('.') ? '' : host);
}

/** The labels of the host from its first significant one on. */
function significantLabels(host: string): string[] {
  const labels = host.split('.');
  return labels.slice(labels.length > 2 && GENERIC_LABELS.has(labels[labels.length - 2]) ? -3 : -2);
}

function portOf(url: string, host: string, fallback: number): number {
  const [, digits] = /^\]?:(\d+)(?:[/?#]|$)/.exec(url.slice(url.indexOf(host) + host.length)) ?? [];
  return host !== '' && Number(digits) < 65536 ? Number(digits) : fallback;
}

function hostFunctions(suffix: '' | 'RFC'): FunctionDefinition[] {
  const host = (url: string): string => hostOf(url, suffix !== '');
  const bareHost = (url: string): string => host(url).replace(/^www\./, '');
  const remark = suffix ? ', by RFC 3986.' : '.';
  const strict = [
    ofUrl('domainRFC', `The host${remark}`, host),
    ofUrl('domainWithoutWWWRFC', `The host without a leading www${remark}`, bareHost),
    ofUrl(
      'topLevelDomainRFC',
      `The last label of the host${remark}`,
      (url) => /\.([^.\d][^.]*)$/.exec(host(url))?.[1] ?? '',
    ),
  ];
  return [
    ...(suffix ? strict : []),
    ofUrl(
      `firstSignificantSubdomain${suffix}`,
      `The label that names the site${remark}`,
      (url) => significantLabels(bareHost(url))[0],
    ),
    ofUrl(`cutToFirstSignificantSubdomain${suffix}`, `The host from the label that names the site${remark}`, (url) =>
      significantLabels(bareHost(url)).join('.'),
    ),
    ofUrl(`cutToFirstSignificantSubdomainWithWWW${suffix}`, `The same, where www may be that label${remark}`, (url) =>
      significantLabels(host(url)).join('.'),
    ),
    formula(
      `port${suffix}`,
      `The port, or else the second argument or 0${remark}`,
      [STRING, optional(constant(ofType<number>('UInt16')))],
      types.UInt16,
      (url, fallback = 0) => portOf(url, host(url), fallback),
    ),
  ];
}

function parametersOf(url: string): string[] {
  const start = url.search(/[?#]/);
  const pairs = start < 0 ? [] : url.slice(start + 1).split(/[&#]/);
  return pairs
    .map((pair) => pair.replace(/^[^=]*\?/, ''))
    .filter((pair, index) => pair.includes('=') || index < pairs.length - 1);
}

/** The first place from `start` that holds either character, or else the end. */
function nextOf(url: string, first: string, second: string, start: number): number {
  // -1 becomes a place past every end.
  return Math.min(url.indexOf(first, start) >>> 0, url.indexOf(second, start) >>> 0, url.length);
}

/** Where a parameter starts, given its name and equals sign, or else -1. */
function findParameter(url: string, sought: string): number {
  let at = url.indexOf(sought, nextOf(url, '?', '#', 0) + 1);
  while (at >= 0 && !'?#&'.includes(url[at - 1])) at = url.indexOf(sought, at + 1);
  return at;
}

function parameterOf(url: string, name: string): string {
  const at = findParameter(url, `${name}=`);
  return at < 0 ? '' : url.slice(at + name.length + 1, nextOf(url, '&', '#', at));
}

function cutParameter(url: string, name: string): string {
  const at = findParameter(url, name.endsWith('=') ? name : `${name}=`);
  if (at < 0) return url;
  const end = nextOf(url, '&', '#', at);
  if (url[end] === '&') return url.slice(0, at) + url.slice(end + 1);
  return url.slice(0, url[at - 1] === '&' ? at - 1 : at) + url.slice(end);
}

function bindCutParameter(call: Call): Implementation {
  const names: Parameter<string | string[]> = isArray(call.types[1]) ? arrayOf(TEXT) : TEXT;
  return bindFormula(call, [STRING, constant(names)], types.String, (url, given) =>
    [given].flat().reduce(cutParameter, url),
  );
}

/** The URL cut after each of its parts. */
function hierarchyOf(url: string, keepsSite: boolean): string[] {
  const [site] = /^[a-z\d]+:\/\/(?=.)[^/?#]*/s.exec(url) ?? [];
  if (site === undefined) return keepsSite && url !== '' ? [url] : [];
  const from = keepsSite ? 0 : site.length;
  const steps = [...url.slice(site.length).matchAll(/[^/?#]+[/?#]?/g)].map(({ index, 0: step }) =>
    url.slice(from, site.length + index + step.length),
  );
  return keepsSite ? [url.slice(0, site.length + 1), ...steps] : steps;
}

function hashOfUrl(url: string, level?: number): bigint {
  const steps = level === undefined ? [] : hierarchyOf(url, true);
  const cut = level === undefined ? url : (steps[level] ?? '');
  return cityHash64(encodeLatin1(cut.replace(/[/?#]$/, '')));
}

function decodePercents(text: string): string {
  return replaceMatches(text, /%([\da-f]{2})/gi, (_, digits) => String.fromCharCode(Number.parseInt(digits, 16)));
}

function encodePercents(text: string): string {
  return replaceMatches(
    text,
    /[^\w.~-]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  );
}

export const urlFunctions = (): FunctionDefinition[] => [
  ...hostFunctions(''),
  ...hostFunctions('RFC'),
  ofUrl(
    'netloc',
    'The user, password, host and port.',
    (url) => (/^(?:[^/?#]*@)?[^/?# \t<>{}|\\^~[\];=&]*/.exec(url.replace(SCHEME, '')) as string[])[0],
  ),
  formula(
    'extractURLParameter',
    'The value of a parameter in the query string.',
    [STRING, constant(STRING)],
    types.String,
    parameterOf,
  ),
  ofUrl('extractURLParameters', 'The name=value pairs of the query string.', parametersOf, STRINGS),
  ofUrl(
    'extractURLParameterNames',
    'The names in the query string.',
    (url) => parametersOf(url).map((pair) => pair.split('=', 1)[0]),
    STRINGS,
  ),
  {
    name: 'cutURLParameter',
    description: 'The URL without a parameter, or without several.',
    arity: 2,
    bind: bindCutParameter,
  },
  ofUrl('cutWWW', 'The URL without the www. that starts its host.', (url) =>
    url.replace(/^((?:[a-z\d]*:?\/\/)?(?:[^/@]*@)?)www\.(?=[^/]*\.)/, '$1'),
  ),
  ofUrl('cutQueryString', 'The URL without its query string.', (url) => url.replace(/\?[^#]*/, '')),
  ofUrl('cutFragment', 'The URL without its fragment.', (url) => url.replace(/#.*/s, '')),
  ofUrl('cutQueryStringAndFragment', 'The URL without its query string and fragment.', (url) =>
    url.replace(url.includes('?') ? /\?.*/s : /#.*/s, ''),
  ),
  ofUrl(
    'URLHierarchy',
    'The URL cut after its host and after each later part.',
    (url) => hierarchyOf(url, true),
    STRINGS,
  ),
  ofUrl('URLPathHierarchy', 'URLHierarchy, without the scheme and host.', (url) => hierarchyOf(url, false), STRINGS),
  formula(
    'URLHash',
    'A hash of a URL, or of one level of its hierarchy.',
    [STRING, optional(INTEGER)],
    types.UInt64,
    hashOfUrl,
  ),
  ofUrl('decodeURLComponent', 'Turns each %XX into its byte.', decodePercents),
  ofUrl('encodeURLComponent', 'Turns each byte that a URL cannot hold into %XX.', encodePercents),
  ofUrl('decodeURLFormComponent', 'decodeURLComponent, where + is a space.', (text) =>
    decodePercents(text.replaceAll('+', ' ')),
  ),
  ofUrl('encodeURLFormComponent', 'encodeURLComponent, where a space is +.', (text) =>
    encodePercents(text).replaceAll('%20', '+'),
  ),
];
