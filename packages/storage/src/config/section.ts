import { MergeTreeError } from '@mt/bytes';

/** ClickHouse's configuration as plain data. An element that repeats is an array. */
export interface Config {
  readonly [name: string]: ConfigValue | readonly ConfigValue[] | undefined;
}

export type ConfigValue = string | number | bigint | boolean | Config;

const SIZE = /^(\d+(?:\.\d+)?(?:e\d+)?)\s*(?:([kmgt])(i?)b?)?$/i;

/** One element of a configuration, which knows its place for errors. No error shows a text value, as it may be a key. */
export class Section {
  readonly place: string;
  readonly #values: Config;

  constructor(place: string, value: Config[string]) {
    const isEmpty = value === undefined || value === '';
    if (!isEmpty && (typeof value !== 'object' || Array.isArray(value)))
      throw new MergeTreeError('INVALID_CONFIG_PARAMETER', `${place} must be given once, with elements inside it`);
    this.place = place;
    this.#values = isEmpty ? {} : (value as Config);
  }

  get names(): string[] {
    return Object.keys(this.#values);
  }

  section(name: string): Section {
    return new Section(`${this.place}.${name}`, this.#get(name));
  }

  texts(name: string): string[] {
    const values = [this.#get(name) ?? []].flat();
    if (values.some((value) => typeof value === 'object')) throw this.invalid(name, 'a value, not elements');
    return values.map(String);
  }

  text(name: string): string | undefined {
    const texts = this.texts(name);
    if (texts.length > 1) throw this.invalid(name, 'given once');
    return texts[0];
  }

  required(name: string): string {
    const text = this.text(name);
    if (text) return text;
    throw new MergeTreeError('NO_ELEMENTS_IN_CONFIG', `${this.place} needs ${name}`);
  }

  /** It may have a suffix, as in `10Gi` or `500M`. */
  number(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    const [, digits, suffix, binary] = SIZE.exec(text) ?? [];
    if (digits === undefined) throw this.invalid(name, 'a number');
    return Number(digits) * (suffix ? (binary ? 1024 : 1000) ** ('kmgt'.indexOf(suffix.toLowerCase()) + 1) : 1);
  }

  flag(name: string): boolean | undefined {
    const text = this.text(name)?.toLowerCase();
    if (text !== undefined && !['0', '1', 'true', 'false'].includes(text)) throw this.invalid(name, 'true or false');
    return text === undefined ? undefined : text === '1' || text === 'true';
  }

  invalid(name: string, expected: string): MergeTreeError {
    return new MergeTreeError('INVALID_CONFIG_PARAMETER', `${this.place}.${name} must be ${expected}`);
  }

  #get(name: string): Config[string] {
    return Object.hasOwn(this.#values, name) ? this.#values[name] : undefined;
  }
}
