import { bytesFile, concatBytes } from '@mt/bytes';
import { blockFromRows, columnValues, containsType, isClockTime, parseType, repeatValue } from '@mt/columns';
import { builtInFormats, FormatCatalog } from '@mt/formats';

export const formats = new FormatCatalog(builtInFormats);

export function fieldsOf(structure) {
  const { names, elements } = parseType(`Tuple(${structure})`);
  return names.map((name, index) => ({ name, type: elements[index] }));
}

export const fileOf = (data, name = 'data') => ({ kind: 'file', file: bytesFile(Buffer.from(data), name) });

export function streamOf(data, chunkBytes) {
  const bytes = Buffer.from(data);
  const length = Math.ceil(bytes.length / chunkBytes);
  const chunks = Array.from({ length }, (_, index) => bytes.subarray(index * chunkBytes, (index + 1) * chunkBytes));
  return { kind: 'stream', name: 'data', chunks };
}

export async function readBlocks(format, source, fields, options = {}) {
  const blocks = [];
  for await (const block of formats.forReading(format).read(source, { fields, timeZone: 'UTC', ...options }))
    blocks.push(block);
  return blocks;
}

export async function write(format, fields, blocks, { totals, extremes, ...options } = {}) {
  const writer = await formats.forWriting(format).writer(fields, { timeZone: 'UTC', ...options });
  const pieces = [writer.start(), ...blocks.map((block) => writer.write(block))];
  if (totals && writer.totals) pieces.push(writer.totals(totals));
  if (extremes && writer.extremes) pieces.push(writer.extremes(extremes));
  return Buffer.from(concatBytes([...pieces, writer.finish()]));
}

/** What was read, as the text of VALUES. A column that the input never gave is left out. */
export async function readValues(format, data, structure, options) {
  const blocks = await readBlocks(format, fileOf(data), fieldsOf(structure), options);
  return blocks.length === 0 ? '' : String(await write('Values', blocks[0].fields, blocks));
}

export const blockOf = (fields, columns) =>
  blockFromRows(
    fields,
    columns[0].map((_, row) => columns.map((values) => values[row])),
  );

export const valuesOf = (blocks, index = 0) =>
  blocks.flatMap(({ columns, fields }) => columnValues(columns[index], fields[index].type));

export function withAllColumns({ rowCount, fields: given, columns }, fields) {
  const columnOf = ({ name, type }) =>
    columns[given.findIndex((field) => field.name === name)] ?? repeatValue(type, rowCount);
  return { rowCount, fields, columns: fields.map(columnOf) };
}

/** Parquet's times lie within one day, and the generated ones do not. */
export const fitsParquet = (type) => !containsType(type, isClockTime);
