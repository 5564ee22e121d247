// `date_time_output_format`. Times become strings before a text format sees them, under their own type's name.
import { encodeLatin1 } from '@mt/bytes';
import {
  type Block,
  type Column,
  columnFromValues,
  columnValues,
  containsType,
  type DataType,
  decimalType,
  isTime,
  textFormatter,
  types,
  type Value,
} from '@mt/columns';
import type { Format, FormatWriter } from '../format.js';
import { settingsOf } from '../settings.js';

/** The type that is written in a type's place, and how a value becomes one of that. */
type Restyled = readonly [DataType, (value: Value) => Value];

function timeText(type: DataType, style: string): (value: Value) => string {
  const format = textFormatter({ ...type, timeZone: 'UTC' } as DataType, 'UTC');
  if (style === 'iso') return (value) => `${format(value).replace(' ', 'T')}Z`;
  const scale = 'scale' in type ? type.scale : 0;
  const formatSeconds = textFormatter(decimalType(38, scale), 'UTC');
  return (value) => {
    const [whole, fraction = ''] = formatSeconds(BigInt(value as number)).split('.');
    return scale > 0 ? `${whole}.${fraction.padEnd(scale, '0')}` : whole;
  };
}

function restyled(type: DataType, style: string): Restyled {
  if (!containsType(type, isTime)) return [type, (value) => value];
  if (type.kind === 'Tuple') {
    const parts = type.elements.map((element) => restyled(element, style));
    const convert = (value: Value): Value => (value as Value[]).map((item, index) => parts[index][1](item));
    return [{ ...type, elements: parts.map(([element]) => element) }, convert];
  }
  if (type.kind === 'Array' || type.kind === 'Map') {
    const [item, convert] = restyled(type.item, style);
    const pair = type.kind === 'Map' && item.kind === 'Tuple' && { key: item.elements[0], value: item.elements[1] };
    return [{ ...type, item, ...pair } as DataType, (value) => (value as Value[]).map(convert)];
  }
  if (type.kind === 'Nullable' || type.kind === 'LowCardinality') {
    const [inner, convert] = restyled(type.inner, style);
    return [{ ...type, inner } as DataType, (value) => (value === null ? null : convert(value))];
  }
  if (!isTime(type)) return [type, (value) => value];
  const text = timeText(type, style);
  return [{ ...types.String, name: type.name } as DataType, (value) => encodeLatin1(text(value))];
}

export function withTimeStyles(format: Format): Format {
  const { writer: plainWriter } = format;
  if (!plainWriter) return format;
  const writer: Format['writer'] = async (given, options): Promise<FormatWriter> => {
    const style = settingsOf(options).date_time_output_format;
    if (style === 'simple') return plainWriter(given, options);
    const changes = given.map(({ type }) => restyled(type, style));
    const fields = given.map(({ name }, index) => ({ name, type: changes[index][0] }));
    function columnOf(column: Column, index: number): Column {
      const [type, convert] = changes[index];
      const own = given[index].type;
      return type === own ? column : columnFromValues(type, columnValues(column, own).map(convert));
    }
    const restyle = ({ rowCount, columns }: Block): Block => ({ rowCount, fields, columns: columns.map(columnOf) });
    const inner = await plainWriter(fields, options);
    const { write, totals, extremes } = inner;
    return {
      ...inner,
      write: (block) => write(restyle(block)),
      totals: totals && ((block) => totals(restyle(block))),
      extremes: extremes && ((block) => extremes(restyle(block))),
    };
  };
  return { ...format, writer };
}
