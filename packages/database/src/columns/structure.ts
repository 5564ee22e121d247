import { MergeTreeError, withContext } from '@mt/bytes';
import { checkTimeZonesOf, type Field, parseType, type TupleType } from '@mt/columns';

/** The columns that text such as `a UInt8, b String` lists. For `auto` there are none. */
export function parseStructure(text = 'auto'): Field[] | undefined {
  if (text === 'auto') return undefined;
  try {
    const { names, elements } = checkTimeZonesOf(parseType(`Tuple(${text})`)) as TupleType;
    if (!names) throw new MergeTreeError('SYNTAX_ERROR', 'Each column needs a name and a type');
    return names.map((name, place) => ({ name, type: elements[place] }));
  } catch (error) {
    throw withContext(error, `The structure '${text}'`);
  }
}
