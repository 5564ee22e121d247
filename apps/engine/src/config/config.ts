// ClickHouse's XML configuration, as a plain tree.
import { readFile } from 'node:fs/promises';
import { MergeTreeError } from '@mt/bytes';

export interface ConfigElement {
  readonly name: string;
  readonly text: string;
  readonly children: readonly ConfigElement[];
}

export const EMPTY_CONFIG: ConfigElement = { name: 'clickhouse', text: '', children: [] };

export function childNamed({ children }: ConfigElement, name: string): ConfigElement | undefined {
  return children.find((child) => child.name === name);
}

type ParsedNode = Readonly<Record<string, unknown>>;

function elementsOf(nodes: readonly ParsedNode[]): ConfigElement[] {
  return nodes
    .flatMap(Object.entries)
    .flatMap(([name, inner]) =>
      Array.isArray(inner)
        ? { name, text: inner.map((node) => node['#text'] ?? '').join(''), children: elementsOf(inner) }
        : [],
    );
}

/** Takes the path of a file, or the XML itself. */
export async function loadConfig(source: string): Promise<ConfigElement> {
  const isXml = source.trimStart().startsWith('<');
  const xml = isXml
    ? source.trimStart()
    : await readFile(source, 'utf8').catch((cause) => {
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
    ignoreDeclaration: true,
    ignorePiTags: true,
  });
  return elementsOf(parser.parse(xml))[0];
}
