// Standard SQL's JSON functions, which take a path such as `$.a[0]`.
import type { DataType } from '@mt/columns';
import { types } from '@mt/columns';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { BadValue, BYTES, bindFormula, constant, TEXT } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { JsonDocument, NOWHERE, rawAt } from './document.js';

/** Gives the places to which a step leads from a value. */
type PathStep = (document: JsonDocument, at: number) => number[];

const STEP = /\s*(?:\.\s*(?:([\w\x80-\xff]+)|"([^"]*)"|`([^`]*)`)|\[\s*(?:"([^"]*)"|'([^']*)')\s*\]|\[([^\]]*)\])\s*/gy;

function itemsStep(list: string): PathStep {
  const ranges = list.split(',').map((range) => {
    const [, star, first, end = Number(first) + 1] = /^\s*(?:(\*)|(\d+)(?:\s+to\s+(\d+))?)\s*$/i.exec(range) ?? [];
    if (!star && !(Number(first) < Number(end))) throw new BadValue(`[${list}] is not a step of a path`);
    return star ? [0, Infinity] : [Number(first), Number(end)];
  });
  return (document, at) =>
    document.kindAt(at) === 'Array' ? ranges.flatMap((range) => document.entriesAt(at).slice(...range)) : [];
}

function parsePath(path: string): PathStep[] {
  const rest = path.trim().slice(1);
  const steps = [...rest.matchAll(STEP)];
  if (path.trim()[0] !== '$' || steps.map(([text]) => text).join('') !== rest)
    throw new BadValue(`'${path}' is not a path`);
  return steps.map((groups): PathStep => {
    const key = groups.slice(1, -1).find((name) => name !== undefined);
    if (key === undefined) return itemsStep(groups[groups.length - 1]);
    return (document, at) =>
      [document.find(at, key)].flatMap((entry) => (entry === NOWHERE ? [] : document.valueOf(at, entry)));
  });
}

function byPath(
  name: string,
  description: string,
  type: DataType,
  summarize: (document: JsonDocument, places: number[]) => Result,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    let steps: PathStep[] | undefined;
    return bindFormula(call, [BYTES, constant(TEXT)], type, (bytes, path) => {
      steps ??= parsePath(path);
      const document = new JsonDocument(bytes);
      const start = document.root === NOWHERE ? [] : [document.root];
      return summarize(
        document,
        steps.reduce((places, step) => places.flatMap((at) => step(document, at)), start),
      );
    });
  };
  return { name, description, arity: 2, bind };
}

function firstScalar(document: JsonDocument, places: number[]): string {
  const at = places.find((place) => !['Array', 'Object'].includes(document.kindAt(place)));
  if (at === undefined) return '';
  return document.kindAt(at) === 'String' ? document.stringAt(at) : rawAt(document, at);
}

export const jsonPathFunctions = (): FunctionDefinition[] => [
  byPath('JSON_EXISTS', 'Whether a path leads to a value.', types.UInt8, (_, places) => places.length > 0),
  byPath('JSON_VALUE', 'The first scalar to which a path leads.', types.String, firstScalar),
  byPath('JSON_QUERY', 'A JSON array of the values to which a path leads.', types.String, (document, places) =>
    places.length === 0 ? '' : `[${places.map((at) => rawAt(document, at)).join(', ')}]`,
  ),
];
