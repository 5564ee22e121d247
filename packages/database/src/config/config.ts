// ClickHouse's XML configuration, as a plain tree.

import { MergeTreeError } from '@mt/bytes';
import type { Config } from '@mt/storage';

export interface ConfigElement {
  readonly name: string;
  readonly text: string;
  readonly children: readonly ConfigElement[];
  /** The attribute by which a file that is merged into another says what to do with that one's element. */
  readonly edit?: 'remove' | 'replace';
}

export const EMPTY_CONFIG: ConfigElement = { name: 'clickhouse', text: '', children: [] };

export function childNamed({ children }: ConfigElement, name: string): ConfigElement | undefined {
  return children.find((child) => child.name === name);
}

/** What the configuration needs of the machine. */
export interface ConfigSurroundings {
  environment(name: string): string | undefined;
  readText(path: string): Promise<string>;
}

export function surroundingsOfConfig({
  environment = () => undefined,
  files,
}: {
  environment?: ConfigSurroundings['environment'];
  files?: Pick<ConfigSurroundings, 'readText'>;
}): ConfigSurroundings {
  return {
    environment,
    readText: (path) => files?.readText(path) ?? Promise.reject(new Error('there is no file system here')),
  };
}

type ParsedNode = Readonly<Record<string, unknown>>;

/** `from_env="NAME"` takes an element's text from the environment, as is usual for keys. */
function textOf(node: ParsedNode, inner: readonly ParsedNode[], { environment }: ConfigSurroundings): string {
  const variable = (node[':@'] as ParsedNode | undefined)?.['@_from_env'];
  const written = inner.map((child) => child['#text'] ?? '').join('');
  return variable === undefined ? written : (environment(String(variable)) ?? written);
}

function editOf(node: ParsedNode): Pick<ConfigElement, 'edit'> {
  const edit = (['remove', 'replace'] as const).find(
    (name) => `@_${name}` in ((node[':@'] as ParsedNode | undefined) ?? {}),
  );
  return edit ? { edit } : {};
}

function elementsOf(nodes: readonly ParsedNode[], surroundings: ConfigSurroundings): ConfigElement[] {
  return nodes.flatMap((node) =>
    Object.entries(node).flatMap(([name, inner]) =>
      Array.isArray(inner)
        ? { name, text: textOf(node, inner, surroundings), children: elementsOf(inner, surroundings), ...editOf(node) }
        : [],
    ),
  );
}

function elementOfValue(name: string, value: Config[string]): ConfigElement[] {
  if (value === undefined) return [];
  if (Array.isArray(value)) return value.flatMap((item) => elementOfValue(name, item));
  if (typeof value !== 'object') return [{ name, text: String(value), children: [] }];
  return [
    {
      name,
      text: '',
      children: Object.entries(value).flatMap((entry) => elementOfValue(...(entry as [string, Config[string]]))),
    },
  ];
}

/** An element as plain data, in which a name that repeats has an array. */
export function plainConfig({ text, children }: ConfigElement): Config | string {
  const valuesOf = (name: string): (Config | string)[] =>
    children.filter((child) => child.name === name).map(plainConfig);
  const entries = children.map(({ name }) => [name, valuesOf(name).length > 1 ? valuesOf(name) : valuesOf(name)[0]]);
  return children.length === 0 ? text : Object.fromEntries(entries);
}

/** Takes the path of a file, the XML itself, or what its root element holds as an object. */
export async function loadConfig(source: string | Config, surroundings: ConfigSurroundings): Promise<ConfigElement> {
  if (typeof source !== 'string') return elementOfValue('clickhouse', source)[0];
  const isXml = source.trimStart().startsWith('<');
  const xml = isXml
    ? source.trimStart()
    : await surroundings.readText(source).catch((cause) => {
        throw new MergeTreeError('FILE_DOESNT_EXIST', `Cannot read the configuration ${source}: ${cause.message}`, {
          cause,
        });
      });
  const { XMLParser, XMLValidator } = await import('fast-xml-parser');
  const verdict = XMLValidator.validate(xml);
  if (verdict !== true) {
    const { line, msg: reason } = verdict.err;
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `Line ${line} of ${isXml ? 'the configuration' : source} is not valid XML: ${reason}`,
    );
  }
  const parser = new XMLParser({
    preserveOrder: true,
    parseTagValue: false,
    ignoreAttributes: false,
    ignoreDeclaration: true,
    ignorePiTags: true,
  });
  return elementsOf(parser.parse(xml), surroundings)[0];
}
