// formatRow. Analysis adds the names of the arguments, as a last one.
import { concatBytes, decodeUtf8 } from '@mt/bytes';
import { columnFromValues, sliceBlock, types } from '@mt/columns';
import { FormatCatalog, type FormatWriter } from '@mt/formats';
import { plainFormats } from '@mt/formats/internal';
import { type Call, defineFunction, type Implementation, type ScalarFunction } from '@mt/functions';

const BY_BLOCKS = /^(Pretty(?!JSON)|Native|Parquet|Arrow|Avro|JSON\w*Columns)/;
const LINE_FEED = 0x0a;

function bindRows(call: Call, keepsNewline: boolean): Implementation {
  const format = new FormatCatalog(plainFormats).forWriting(call.constantText(0));
  if (BY_BLOCKS.test(format.name)) throw call.error('BAD_ARGUMENTS', `the format ${format.name} does not go by rows`);
  const names = call.constant(call.args.length - 1) as Uint8Array[];
  const fields = call.types.slice(1, -1).map((type, place) => ({ name: decodeUtf8(names[place]), type }));
  return {
    type: types.String,
    isRowByRow: true,
    run(columns, rowCount) {
      const block = { fields, columns: columns.slice(1, -1), rowCount };
      const texts = Array.from({ length: rowCount }, (_, row) => {
        const writer = format.writer(fields, call.context) as FormatWriter;
        const text = concatBytes([writer.start(), writer.write(sliceBlock(block, row, row + 1)), writer.finish()]);
        return !keepsNewline && text.at(-1) === LINE_FEED ? text.subarray(0, -1) : text;
      });
      return columnFromValues(types.String, texts);
    },
  };
}

export const rowFormatters: readonly ScalarFunction[] = [true, false].map((keepsNewline) =>
  defineFunction({
    name: `formatRow${keepsNewline ? '' : 'NoNewline'}`,
    description: `Some values as a row of a named format${keepsNewline ? '' : ', without a last line feed'}.`,
    arity: [3, Infinity],
    seesNulls: true,
    lowCardinality: 'dropped',
    bind: (call) => bindRows(call, keepsNewline),
  }),
);
