// JSONAsObject and JSONAsString: each object, alone or in one array, is the value of a row's only column.

import { MergeTreeError } from '@mt/bytes';
import { jsonType, types, unwrapType } from '@mt/columns';
import type { ByteSource, Format, InputBlock, ReadOptions } from '../format.js';
import { asUtf8 } from '../guess/encoding.js';
import { readingOf, statedInference } from '../input/reading.js';
import { peekSource } from '../input/source.js';
import { settingsOf } from '../settings.js';
import { jsonDialect, withFlags } from '../text/dialect.js';
import { readText } from '../text/read-text.js';

/** No file's name implies these formats, so they are never guessed. But JSON cannot start as UTF-16 does. */
async function decoded(source: ByteSource, options: ReadOptions): Promise<ByteSource> {
  const [first] = source.kind === 'file' ? await peekSource(source, 1) : [];
  return first === 0xff || first === 0xfe ? asUtf8(source, readingOf(source, options)) : source;
}

export function wholeObjectsReader(format: 'JSONAsObject' | 'JSONAsString'): Required<Pick<Format, 'read' | 'infer'>> {
  const type = format === 'JSONAsObject' ? jsonType() : types.String;
  async function* read(source: ByteSource, options: ReadOptions): AsyncGenerator<InputBlock> {
    const { fields } = options;
    if (fields.length !== 1 || unwrapType(fields[0].type).kind !== type.kind) {
      const found = fields.map((field) => `${field.name} ${field.type.name}`).join(', ');
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        `${format} reads one column, of the type ${type.name}, and not ${found}`,
      );
    }
    const dialect = withFlags(jsonDialect(settingsOf(options), false), { takesWholeObjects: true });
    yield* readText({ source: await decoded(source, options), dialect, readSlots: () => fields }, options);
  }
  return { read, infer: async (source) => statedInference(source, [{ name: 'json', type }], read) };
}
