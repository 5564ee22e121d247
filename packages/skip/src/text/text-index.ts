// The text index: an inverted index of a whole part, in three files. docs/format.md has the bytes.
//   .idx      the first token and the offset of each dictionary block
//   .dct.idx  the dictionary: all the tokens in order, each with its few rows or the place of its posting list
//   .pst.idx  the posting lists
// Defined by ClickHouse in src/Storages/MergeTree/MergeTreeIndexText.cpp.
import { MergeTreeError, notSupported } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import { type DataType, isStringLike, unwrapType } from '@mt/columns';
import type { Condition } from '@mt/index';
import type { RowCondition, RowIndex } from '../rows/row-index.js';
import type { SkipIndexType } from '../skip-index.js';
import { bindText, type TextBinding } from './bind.js';
import { parseOptions } from './options.js';

const building = lazyModule(() => import('./builder.js'));
const searching = lazyModule(() => import('./search.js'));
const verifying = lazyModule(() => import('./verifier.js'));

const STREAMS = [
  { suffix: '', isCompressed: true },
  { suffix: '.dct', isCompressed: true },
  { suffix: '.pst', isCompressed: false },
];

function holdsText(type: DataType): boolean {
  return type.kind === 'Array' ? holdsText(type.item) : isStringLike(unwrapType(type));
}

function rowCondition({ query, proven }: TextBinding): RowCondition {
  return {
    search: (entry) => searching('searchText')(entry, query),
    proves: (operand: Condition) => proven.includes(operand),
  };
}

/** `text(tokenizer = …)`: for each token, the rows that have it. */
export const textIndex: SkipIndexType<RowIndex> = {
  name: 'text',
  create(args, columnTypes) {
    const options = parseOptions(args);
    const { tokenizer } = options;
    if (columnTypes.length !== 1)
      throw new MergeTreeError('INCORRECT_NUMBER_OF_COLUMNS', 'A text index is on one column or expression');
    if (!holdsText(columnTypes[0]))
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        `A text index holds strings and arrays of them, not ${columnTypes[0].name}`,
      );
    return {
      typeName: 'text',
      streams: STREAMS,
      async createBuilder(output) {
        if (options.hasPositions) throw notSupported('Building a text index with support_phrase_search');
        return building('createTextBuilder')(output, options);
      },
      createVerifier: (entry) => verifying('createTextVerifier')(entry, tokenizer),
      bind(condition, [term]) {
        const thorough = bindText(condition, term, tokenizer, true);
        if (!thorough?.scansDictionary) return thorough && rowCondition(thorough);
        const quick = bindText(condition, term, tokenizer, false);
        return { ...rowCondition(thorough), forFewRows: quick ? rowCondition(quick) : 'none' };
      },
    };
  },
};
