// Taking text out of HTML, and marking words up in it.
import { claimMemory, spend } from '@mt/bytes';
import { types } from '@mt/columns';
import type { FunctionDefinition } from '../define/definition.js';
import { arrayOf, constant, formula, optional, STRING, TEXT } from '../define/formula.js';

// Each ends with the text if nothing closes it, so no place is scanned twice.
const PIECE =
  /<!\[CDATA\[(.*?)(?:\]\]>|$)|<!--.*?(?:-->|$)|<(script|style)(?=[\t-\r >]).*?(?:<[\t-\r ]*\/[\t-\r ]*\2[\t-\r ]*>|$)|<[^>]*>?|[\t-\r ]+|([^<\t-\r ]+)/gs;

/** Tags and white space part words by one space. CDATA is kept as it is, with no space around it. */
function textOfHtml(html: string): string {
  let text = '';
  let followsWord = false;
  let isParted = false;
  for (const [, literal, , word] of html.matchAll(PIECE)) {
    if (word === undefined && literal === undefined) {
      isParted = true;
      continue;
    }
    text += literal ?? (followsWord && isParted ? ` ${word}` : word);
    followsWord = word !== undefined;
    isParted = false;
  }
  return text;
}

const asciiLowerCase = (text: string): string => text.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());

/** Occurrences that overlap or touch are marked as one. */
function highlight(text: string, needles: readonly string[], open = '<em>', close = '</em>'): string {
  const searched = asciiLowerCase(text);
  const marks = new Uint8Array(text.length + 1);
  for (const needle of needles.filter(Boolean).map(asciiLowerCase)) {
    spend(text.length);
    for (let at = searched.indexOf(needle); at >= 0; at = searched.indexOf(needle, at + 1)) {
      spend(needle.length);
      marks.fill(1, at, at + needle.length);
    }
  }
  let marked = '';
  let end = 0;
  for (let start = marks.indexOf(1); start >= 0; start = marks.indexOf(1, end)) {
    claimMemory(open.length + close.length);
    const plain = text.slice(end, start);
    end = marks.indexOf(0, start);
    marked += plain + open + text.slice(start, end) + close;
  }
  return marked + text.slice(end);
}

const TAG = optional(constant(STRING));

export const htmlFunctions = (): FunctionDefinition[] => [
  formula(
    'extractTextFromHTML',
    'The text of HTML, without tags, scripts and styles.',
    [STRING],
    types.String,
    textOfHtml,
  ),
  formula(
    'highlight',
    'Puts tags around some words, in any case. It escapes nothing.',
    [TEXT, constant(arrayOf(STRING)), TAG, TAG],
    types.String,
    highlight,
  ),
];
