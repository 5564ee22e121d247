import { decodeUtf8, MergeTreeError } from '@mt/bytes';
import { blockFromRows, commonType, exactConverter, type Field, isNumber, unwrapType, type Value } from '@mt/columns';
import { checkArgumentCount, parseStructure, type TableFunctionCall } from '@mt/database';
import { blocksRelation, type Constant, constant, convert, type Environment, type TableSource } from '@mt/query';

/** The columns that text such as `a UInt8, b String` lists. Any other text is a value. */
function listedColumns({ value, type }: Constant): Field[] | undefined {
  try {
    return type.kind === 'String' ? parseStructure(decodeUtf8(value as Uint8Array)) : undefined;
  } catch {
    return undefined;
  }
}

function cellsOf(row: Constant): Constant[] {
  const { value, type } = row;
  return type.kind === 'Tuple'
    ? type.elements.map((element, place) => constant((value as Value[])[place], element))
    : [row];
}

/** An integer that does not fit is an error, where CAST would wrap it. */
function cellValue(cell: Constant, { name, type }: Field, environment: Environment): Value {
  const mustFit = isNumber(cell.type) && unwrapType(type).kind === 'Integer';
  const value = mustFit
    ? exactConverter(cell.type, type, 'UTC')(cell.value)
    : (convert(cell, type, environment) as Constant).value;
  if (value === undefined)
    throw new MergeTreeError('ARGUMENT_OUT_OF_BOUND', `${cell.value} does not fit the column ${name} ${type.name}`);
  return value;
}

/** `values('a UInt8, b String', (1, 'x'), …)`. Without the first argument, the columns are `c1`, `c2` and so on. */
export async function values({ call, constant: argument, context }: TableFunctionCall): Promise<TableSource> {
  checkArgumentCount(call, 1, Infinity);
  const args: Constant[] = [];
  for (const index of call.args.keys()) args.push(await argument(index));
  const declared = args.length > 1 ? listedColumns(args[0]) : undefined;
  const rows = args.slice(declared ? 1 : 0).map((row) => (declared?.length === 1 ? [row] : cellsOf(row)));
  const width = (declared ?? rows[0]).length;
  if (rows.some((row) => row.length !== width))
    throw new MergeTreeError('BAD_ARGUMENTS', `Each row of values must have ${width} columns`);
  const fields =
    declared ??
    rows[0].map((_, place) => ({ name: `c${place + 1}`, type: commonType(rows.map((row) => row[place].type)) }));
  const block = blockFromRows(
    fields,
    rows.map((row) => row.map((cell, place) => cellValue(cell, fields[place], context.environment))),
  );
  return { kind: 'relation', relation: blocksRelation(fields, () => [block]) };
}
