import type { Format } from '../format.js';
import { withHeaderForms } from '../header.js';
import { lazyReader } from '../lazy-reader.js';
import {
  jsonCompactEachRowWriter,
  jsonEachRowWriter,
  jsonEventsWriter,
  jsonObjectEachRowWriter,
} from '../output/json.js';
import { jsonColumnsWriter, jsonDocumentWriter } from '../output/json-document.js';

const DOCUMENT = 'application/json; charset=UTF-8';
const LINES = 'application/x-ndjson; charset=UTF-8';
const FOUR_SPACES = '    ';

/** The formats that also come in a form with `Strings` in its name, which writes every value as a string. */
function family(asStrings: boolean): Format[] {
  const strings = asStrings ? 'Strings' : '';
  const style = { asStrings };
  return [
    {
      name: `JSON${strings}EachRow`,
      ...(!asStrings && { aliases: ['JSONLines', 'NDJSON', 'JSONL'], extensions: ['.jsonl', '.ndjson'] }),
      contentType: LINES,
      isAppendable: true,
      ...lazyReader((all) => all.objectsReader(asStrings)),
      writer: (fields, options) => jsonEachRowWriter(fields, options, style),
    },
    ...withHeaderForms({ name: `JSONCompact${strings}EachRow` }, (headerRowCount) => ({
      ...lazyReader((all) => all.arraysReader(headerRowCount, asStrings)),
      writer: (fields, options) => jsonCompactEachRowWriter(fields, options, headerRowCount, style),
    })),
    {
      name: `JSON${strings}EachRowWithProgress`,
      contentType: DOCUMENT,
      writer: (fields, options) => jsonEventsWriter(fields, options, style),
    },
    {
      name: `JSON${strings}`,
      extensions: asStrings ? [] : ['.json'],
      ...lazyReader((all) => all.documentReader(asStrings)),
      contentType: DOCUMENT,
      writer: (fields, options) => jsonDocumentWriter(fields, options, false, style),
    },
    {
      name: `JSONCompact${strings}`,
      ...lazyReader((all) => all.documentReader(asStrings)),
      contentType: DOCUMENT,
      writer: (fields, options) => jsonDocumentWriter(fields, options, true, style),
    },
  ];
}

const COLUMN_FORMS = {
  JSONColumns: 'named',
  JSONCompactColumns: 'compact',
  JSONColumnsWithMetadata: 'document',
} as const;

export const jsonFormats: readonly Format[] = [
  ...family(false),
  ...family(true),
  {
    name: 'PrettyJSONEachRow',
    aliases: ['PrettyJSONLines', 'PrettyNDJSON'],
    ...lazyReader((all) => all.objectsReader(false)),
    contentType: LINES,
    writer: (fields, options) => jsonEachRowWriter(fields, options, { indent: FOUR_SPACES, step: FOUR_SPACES }),
  },
  {
    name: 'JSONObjectEachRow',
    contentType: DOCUMENT,
    ...lazyReader((all) => all.namedRowsReader),
    writer: jsonObjectEachRowWriter,
  },
  ...(['JSONAsObject', 'JSONAsString'] as const).map(
    (name): Format => ({ name, ...lazyReader((all) => all.wholeObjectsReader(name)) }),
  ),
  ...Object.entries(COLUMN_FORMS).map(
    ([name, form]): Format => ({
      name,
      contentType: DOCUMENT,
      ...lazyReader((all) => all.columnsReader(form)),
      writer: (fields, options) => jsonColumnsWriter(fields, options, form),
    }),
  ),
];
