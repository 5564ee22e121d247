import {
  arrayColumn,
  type Column,
  flatten,
  nullableType,
  parseType,
  type TupleColumn,
  tupleColumn,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { bindByType } from '../define/by-type.js';
import type { Call } from '../define/call.js';
import { asImplementation, builtIns, callTerm, constantTerm, type Term } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { ANY, BYTES, bindFormula, formula, TEXT } from '../define/formula.js';
import type { Result } from '../define/results.js';
import { constantResult } from '../define/templates.js';
import { measureRings, RING_MEASURES, type RingMeasure } from './measures.js';
import { asGeometry, type Coordinates, SHAPE_LEVELS, type Shape, type ShapeName, shapeNameOf } from './shapes.js';
import { readWkb, WKB_CODES, writeWkb } from './well-known-binary.js';
import { readWkt, writeWkt } from './well-known-text.js';

const WKB_ALIASES: Partial<Record<ShapeName, string>> = {
  Point: 'ST_PointFromWKB',
  LineString: 'ST_LineFromWKB',
  MultiLineString: 'ST_MLineFromWKB',
  Polygon: 'ST_PolyFromWKB',
  MultiPolygon: 'ST_MPolyFromWKB',
};

function writer(name: string, description: string, write: (shape: Shape) => Result): FunctionDefinition {
  function bind(call: Call): Implementation {
    const shape = shapeNameOf(call);
    return bindFormula(call, [ANY], types.String, (value) => write({ name: shape, coordinates: value as Coordinates }));
  }
  return { name, aliases: [name.toUpperCase()], description, arity: 1, bind };
}

function readers(): FunctionDefinition[] {
  const geometry = parseType('Geometry');
  return [
    {
      ...formula('readWKT', 'The Geometry that well-known text spells.', [TEXT], geometry, (text) =>
        asGeometry(readWkt(text)),
      ),
      aliases: ['readWkt'],
    },
    {
      ...formula('readWKB', 'The Geometry in well-known binary.', [BYTES], geometry, (bytes) =>
        asGeometry(readWkb(bytes)),
      ),
      aliases: ['readWkb'],
    },
    ...(Object.keys(SHAPE_LEVELS) as ShapeName[]).map((name) =>
      formula(
        `readWKT${name}`,
        `The ${name} that well-known text spells.`,
        [TEXT],
        parseType(name),
        (text) => readWkt(text, name).coordinates,
      ),
    ),
    ...(Object.keys(WKB_CODES) as ShapeName[]).map((name) => ({
      ...formula(
        `readWKB${name}`,
        `The ${name} in well-known binary.`,
        [BYTES],
        parseType(name),
        (bytes) => readWkb(bytes, name).coordinates,
      ),
      sqlAliases: [WKB_ALIASES[name] as string],
    })),
  ];
}

/** A point and a line enclose nothing. */
function bindMeasure(call: Call, measure: RingMeasure): Implementation {
  const name = shapeNameOf(call);
  if (name === 'Point' || name.endsWith('LineString')) return constantResult(types.Float64, 0);
  return { type: types.Float64, run: ([shapes], _, arena) => measureRings(shapes, measure, arena) };
}

function measures([suffix, measure]: [string, RingMeasure]): FunctionDefinition[] {
  const name = suffix[0].toLowerCase() + suffix.slice(1);
  const what = name.replace(/[A-Z].*/, '');
  const where = name.endsWith('Cartesian') ? 'a plane' : 'the sphere of radius 1';
  return [
    {
      name: `polygon${suffix}`,
      description: `The ${what} of closed rings or polygons on ${where}.`,
      arity: 1,
      bind(call) {
        if (shapeNameOf(call) === 'Point') throw call.illegalTypes();
        return bindMeasure(call, measure);
      },
    },
    {
      name,
      description: `The ${what} of a Geometry on ${where}: 0 for a point, a line or NULL.`,
      arity: 1,
      seesTagged: 'Variant',
      bind(call) {
        const [type] = call.types;
        if (type.kind !== 'Variant') return bindMeasure(call, measure);
        const { run } = bindByType(call, (args) => builtIns().bind(name, args, call.context));
        const measured: Term = {
          type: nullableType(types.Float64),
          canThrow: false,
          evaluate: run as Term['evaluate'],
        };
        return asImplementation(callTerm(call, 'ifNull', measured, constantTerm(types.Float64, 0)));
      },
    },
  ];
}

function flipped(column: Column, arena: Arena): Column {
  const flat = flatten(column, arena);
  if (flat.kind === 'array') return arrayColumn(flat.offsets, flipped(flat.items, arena));
  return tupleColumn((flat as TupleColumn).elements.toReversed());
}

export const geoFunctions = (): FunctionDefinition[] => [
  writer('wkt', 'A geometry as well-known text, with 6 significant digits.', writeWkt),
  writer('wkb', 'A geometry as well-known binary.', writeWkb),
  ...readers(),
  ...Object.entries(RING_MEASURES).flatMap(measures),
  {
    name: 'flipCoordinates',
    description: 'A geometry with x and y exchanged.',
    arity: 1,
    bind(call) {
      shapeNameOf(call);
      return { type: call.types[0], run: ([shapes], _, arena) => flipped(shapes, arena) };
    },
  },
];
