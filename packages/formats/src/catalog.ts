import { MergeTreeError } from '@mt/bytes';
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

  forReading(name: string): Required<Pick<Format, 'name' | 'read'>> {
    const format = this.#get(name);
    if (!format.read)
      throw new MergeTreeError('FORMAT_IS_NOT_SUITABLE_FOR_INPUT', `The format ${format.name} cannot be read`);
    return { name: format.name, read: format.read.bind(format) };
  }

  forWriting(name: string): Required<Pick<Format, 'name' | 'writer'>> {
    const format = this.#get(name);
    if (!format.writer)
      throw new MergeTreeError('FORMAT_IS_NOT_SUITABLE_FOR_OUTPUT', `The format ${format.name} cannot be written`);
    return { name: format.name, writer: format.writer.bind(format) };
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
    if (!format) throw new MergeTreeError('UNKNOWN_FORMAT', `Unknown format ${name}`);
    return format;
  }
}
