// CustomSeparated, as far as it is CSV with any delimiter, or TabSeparated.
import { notSupported } from '@mt/bytes';
import { type Field, unwrapType } from '@mt/columns';
import type { Format } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { lazyReader } from '../lazy-reader.js';
import { csvWriter, tabSeparatedWriter } from '../output/delimited.js';
import { type Settings, settingsOf } from '../settings.js';

/** Those under which the format of the escaping rule does the same. */
function plainSettings(settings: Settings): Settings {
  const { format_custom_escaping_rule: rule, format_custom_field_delimiter: delimiter } = settings;
  if (rule === 'CSV' ? delimiter.length !== 1 : delimiter !== '\t')
    throw notSupported(`CustomSeparated with the rule ${rule} and the delimiter '${delimiter}'`);
  return {
    ...settings,
    format_csv_delimiter: delimiter,
    output_format_csv_crlf_end_of_line: false,
    output_format_tsv_crlf_end_of_line: false,
  };
}

/** ClickHouse parts the elements of a tuple by commas here, whatever parts the fields. */
function refuseTuples(fields: readonly Field[], { format_custom_escaping_rule: rule }: Settings): void {
  if (rule === 'CSV' && fields.some(({ type }) => unwrapType(type).kind === 'Tuple'))
    throw notSupported('A Tuple in CustomSeparated with the rule CSV');
}

export function customSeparated(headerRowCount: HeaderRowCount): Partial<Format> {
  return {
    ...lazyReader((all) => {
      const reader = all.positionalReader((settings) => {
        const rule = settings.format_custom_escaping_rule;
        const plain = plainSettings(settings);
        return rule === 'CSV' ? all.csvDialect(plain) : all.tabSeparatedDialect(plain, rule === 'Raw');
      }, headerRowCount);
      return {
        infer: reader.infer,
        read(source, options) {
          refuseTuples(options.fields, settingsOf(options));
          return reader.read(source, options);
        },
      };
    }),
    writer(fields, options) {
      const settings = plainSettings(settingsOf(options));
      const rule = settings.format_custom_escaping_rule;
      const plain = { ...options, settings };
      refuseTuples(fields, settings);
      const writer =
        rule === 'CSV'
          ? csvWriter(fields, plain, headerRowCount)
          : tabSeparatedWriter(fields, plain, headerRowCount, rule === 'Raw');
      return { ...writer, totals: undefined, extremes: undefined };
    },
  };
}
