import { decodeLatin1, MergeTreeError, spellingHint } from '@mt/bytes';
import type { ByteSource, Format } from './format.js';
import { peekSource, sourceName } from './input/source.js';

const SNIFFED_BYTES = 4096;
const SIGNATURES: readonly (readonly [RegExp, string | undefined])[] = [
  [/^PAR1/, 'Parquet'],
  [/^Obj[^\t-\xff]/, 'Avro'],
  [/^ARROW1/, 'Arrow'],
  [/^\xff{4}/, 'ArrowStream'],
  [/^(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*["}]/, 'JSON'],
  [/^(\xff\xfe|\xfe\xff)/, 'CSV'],
  [/^(?:[\w.\\-]*,)*"[^"]*(?:""[^"]*)*"(?:,(?:"[^"]*(?:""[^"]*)*"|[\w.\\-]*))*\r?\n/, 'CSV'],
  [/[^\t-\r -\xff]/, undefined],
  [/^[^\n]*\t/, 'TabSeparated'],
  [/^/, 'CSV'],
];

/** Finds formats by name, in any case. Of two with the same name, the later one in the list is found. */
export class FormatCatalog {
  readonly formats: readonly Format[];
  readonly #byName = new Map<string, Format>();

  constructor(formats: readonly Format[]) {
    this.formats = formats;
    for (const format of formats) {
      for (const name of [format.name, ...(format.aliases ?? [])]) this.#byName.set(name.toLowerCase(), format);
    }
  }

  forReading(name: string): Format & Required<Pick<Format, 'read'>> {
    const format = this.#get(name);
    if (format.read) return format as Required<Format>;
    throw new MergeTreeError('FORMAT_IS_NOT_SUITABLE_FOR_INPUT', `The format ${format.name} cannot be read`);
  }

  forWriting(name: string): Format & Required<Pick<Format, 'writer'>> {
    const format = this.#get(name);
    if (format.writer) return format as Required<Format>;
    throw new MergeTreeError('FORMAT_IS_NOT_SUITABLE_FOR_OUTPUT', `The format ${format.name} cannot be written`);
  }

  /** The name of the format that a file's name implies, if any. */
  nameForFile(path: string): string | undefined {
    const lowerCase = path.toLowerCase();
    return this.formats.findLast(({ extensions }) => extensions?.some((ending) => lowerCase.endsWith(ending)))?.name;
  }

  /** The name of the format that a source seems to be in. Its stream must start over each time that it is iterated. */
  async nameForContent(source: ByteSource): Promise<string> {
    const head = decodeLatin1(await peekSource(source, SNIFFED_BYTES));
    const found = SIGNATURES.find(([pattern]) => pattern.test(head))?.[1];
    if (found) return found;
    const hint = head.startsWith('PK') ? 'If it is a spreadsheet, save it as CSV' : 'Name it';
    throw new MergeTreeError('CANNOT_DETECT_FORMAT', `${sourceName(source)}: The format cannot be detected. ${hint}`);
  }

  #get(name: string): Format {
    const format = this.#byName.get(name.toLowerCase());
    if (format) return format;
    const names = this.formats.map((each) => each.name);
    throw new MergeTreeError('UNKNOWN_FORMAT', `Unknown format ${name}${spellingHint(name, names)}`);
  }
}
