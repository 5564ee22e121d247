import { MergeTreeError, spellingHint } from '@mt/bytes';
import type { Format } from './format.js';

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

  /** The name of the format that a file's name implies. */
  nameForFile(path: string): string {
    const lowerCase = path.toLowerCase();
    const format = this.formats.findLast(({ extensions }) =>
      extensions?.some((extension) => lowerCase.endsWith(extension)),
    );
    if (!format)
      throw new MergeTreeError('CANNOT_DETECT_FORMAT', `The name ${path} implies no format: name one with FORMAT`);
    return format.name;
  }

  #get(name: string): Format {
    const format = this.#byName.get(name.toLowerCase());
    if (format) return format;
    const names = this.formats.map((each) => each.name);
    throw new MergeTreeError('UNKNOWN_FORMAT', `Unknown format ${name}${spellingHint(name, names)}`);
  }
}
