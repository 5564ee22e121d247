// Reads CustomSeparated by rewriting each row as a line of TabSeparated, CSV or JSONCompactEachRow.
import { decodeLatin1, encodeLatin1, MergeTreeError } from '@mt/bytes';
import type { ByteSource, Format, InputOptions } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { derivedSource, requireRoomFor, sourceName } from '../input/source.js';
import { customDelimiter } from '../output/custom.js';
import { type Settings, settingsOf } from '../settings.js';
import { csvDialect, type Dialect, jsonDialect, tabSeparatedDialect } from './dialect.js';
import { positionalReader } from './positional.js';

const TEXT_COPIES = 8;
const BYTE_ORDER_MARK = /^\xef\xbb\xbf/;
const LETTERS: Readonly<Record<string, string>> = { '\t': '\\t', '\n': '\\n', '\\': '\\\\' };

interface Rule {
  readonly quote?: string;
  readonly hasEscapes?: boolean;
  readonly hasBrackets?: boolean;
  line(fields: string[]): string;
}

const escapeBreaks = (field: string): string => field.replace(/\\.|[\t\n]/gs, (found) => LETTERS[found] ?? found);
const unquoted = (field: string): string =>
  field[0] === "'" ? field.slice(1, -1).replace(/\\.|''/gs, (found) => (found === "''" ? "'" : found)) : field;

const RULES: Readonly<Record<string, Rule>> = {
  Escaped: { hasEscapes: true, line: (fields) => fields.map(escapeBreaks).join('\t') },
  Raw: {
    line: (fields) =>
      fields
        .map((field) =>
          field === '\\N' || /^[[({]/.test(field)
            ? escapeBreaks(field)
            : field.replace(/[\t\n\\]/g, (found) => LETTERS[found]),
        )
        .join('\t'),
  },
  Quoted: {
    quote: "'",
    hasEscapes: true,
    hasBrackets: true,
    line: (fields) => fields.map((field) => (/^null$/i.test(field) ? '\\N' : escapeBreaks(unquoted(field)))).join('\t'),
  },
  CSV: {
    quote: '"',
    line: (fields) =>
      fields
        .map((field) => (!/^\s*"/.test(field) && /[,\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field))
        .join(','),
  },
  JSON: { quote: '"', hasEscapes: true, hasBrackets: true, line: (fields) => `[${fields.join(',')}]` },
};

/** The fields up to `ending`, and the place after that. It is `undefined` if the text ends first. */
function splitRow(
  text: string,
  from: number,
  between: string,
  ending: string,
  rule: Rule,
): { fields: string[]; end: number | undefined } {
  const fields: string[] = [];
  let start = from;
  let depth = 0;
  let isQuoted = false;
  for (let at = from; at < text.length; at++) {
    const isEnd = text.startsWith(ending, at) && (ending.length >= between.length || !text.startsWith(between, at));
    if (!isQuoted && depth === 0 && (isEnd || text.startsWith(between, at))) {
      fields.push(text.slice(start, at));
      if (isEnd) return { fields, end: at + ending.length };
      start = at + between.length;
      at = start - 1;
    } else if (rule.hasEscapes && text[at] === '\\') at++;
    else if (
      text[at] === rule.quote &&
      (rule.hasBrackets || text.slice(start, start + 8).trimStart()[0] === rule.quote)
    )
      isQuoted = !isQuoted;
    else if (rule.hasBrackets && !isQuoted)
      depth += Number('[({'.includes(text[at])) - Number('])}'.includes(text[at]));
  }
  return { fields: [...fields, text.slice(start)], end: undefined };
}

async function* rewritten(
  chunks: AsyncIterable<Uint8Array>,
  source: ByteSource,
  settings: Settings,
): AsyncGenerator<Uint8Array> {
  const [between, before, after, gap, prefix, suffix] = (
    ['field', 'row_before', 'row_after', 'row_between', 'result_before', 'result_after'] as const
  ).map((place) => customDelimiter(settings, place));
  if (between === '' || after + gap === '')
    throw new MergeTreeError('BAD_ARGUMENTS', 'CustomSeparated needs delimiters after fields and rows');
  const rule = RULES[settings.format_custom_escaping_rule];
  let text = '';
  let rowCount = 0;
  let retryLength = 0;
  function expect(delimiter: string, at: number): number {
    if (text.startsWith(delimiter, at)) return at + delimiter.length;
    throw new MergeTreeError(
      'CANNOT_PARSE_INPUT_ASSERTION_FAILED',
      `${sourceName(source)}, row ${rowCount + 1}: Expected ${JSON.stringify(delimiter)}`,
    );
  }
  /** Until the end is known, enough is held back for what may close the text. */
  function takeRows(isLast: boolean): Uint8Array {
    const lines: string[] = [];
    const limit = isLast ? text.length : text.length - (prefix + gap + before + suffix).length - 8;
    let at = 0;
    while (at < limit && !(isLast && rowCount > 0 && gap + before !== '' && text.slice(at).trim() === '')) {
      const opening = rowCount === 0 ? prefix : after && gap;
      if (isLast && at + opening.length === text.length) break;
      const { fields, end } = splitRow(text, expect(opening + before, at), between, after || gap, rule);
      if (!isLast && (end ?? Infinity) >= limit) break;
      if (end === undefined && after.trim() !== '') expect(after, text.length);
      // Lines that end in a carriage return alone would all be taken for a header.
      if (end === undefined && rowCount === 0 && after === '\n' && /\r./.test(text)) expect(after, text.length);
      lines.push(`${rule.line(fields)}\n`);
      at = end ?? text.length;
      rowCount++;
    }
    text = text.slice(at);
    retryLength = text.length * 2;
    return encodeLatin1(lines.join(''));
  }
  for await (const chunk of chunks) {
    text += decodeLatin1(chunk);
    if (rowCount === 0) text = text.replace(BYTE_ORDER_MARK, '');
    requireRoomFor(source, text.length, TEXT_COPIES);
    if (text.length >= retryLength) yield takeRows(false);
  }
  const end = suffix === '' || (text === '' && rowCount === 0) ? text.length : text.lastIndexOf(suffix);
  if (end < 0 || text.slice(end + suffix.length).trim() !== '') expect(suffix, text.length);
  text = text.slice(0, end);
  yield takeRows(true);
}

function dialectOf(settings: Settings): Dialect {
  const rule = settings.format_custom_escaping_rule;
  if (rule === 'JSON') return jsonDialect(settings, true);
  return rule === 'CSV' ? csvDialect({ ...settings, format_csv_delimiter: ',' }) : tabSeparatedDialect(settings, false);
}

export function customReader(headerRowCount: HeaderRowCount): Required<Pick<Format, 'read' | 'infer'>> {
  const { read, infer } = positionalReader(dialectOf, headerRowCount);
  const plain = (source: ByteSource, options: InputOptions): ByteSource =>
    derivedSource(source, (chunks) => rewritten(chunks, source, settingsOf(options)));
  return {
    read: (source, options) => read(plain(source, options), options),
    infer: (source, options) => infer(plain(source, options), options),
  };
}
