// Uber's grid of hexagons. The library takes and gives an index as hexadecimal text.
import { arrayType, type DataType, tupleType, types } from '@mt/columns';
import * as h3 from 'h3-js';
import type { FunctionDefinition } from '../define/definition.js';
import { BadValue, formula, ofType, type Parameter, parameter, TEXT, type Values } from '../define/formula.js';
import type { Result } from '../define/results.js';

const { Float64, Int64, UInt8, UInt64 } = types;
const MAX_RESOLUTION = 15;
/** The library works in a heap of its own, of 32 MiB. */
const MAX_CELLS = 2 ** 20;
const DEGREES_PER_METRE = 8.99320592271288e-6;

const INDEXES = arrayType(UInt64);
const POINT = tupleType([Float64, Float64], ['latitude', 'longitude']);
const BOUNDARY = arrayType(tupleType([Float64, Float64]));
const DEGREES = ofType<number>('Float64');

function indexWhere(isValid: (index: string) => boolean, what: string): Parameter<string> {
  return parameter(
    'of the type UInt64',
    ({ name }) => name === 'UInt64',
    (value) => {
      const index = (value as bigint).toString(16);
      if (isValid(index)) return index;
      throw new BadValue(`${value} is not the index of ${what}`, 'INCORRECT_DATA');
    },
  );
}

const INDEX = indexWhere(() => true, 'anything');
const CELL = indexWhere(h3.isValidCell, 'a cell');
const EDGE = indexWhere(h3.isValidDirectedEdge, 'an edge');
const RESOLUTION = parameter(
  'of the type UInt8',
  ({ name }) => name === 'UInt8',
  (value) => {
    if ((value as number) <= MAX_RESOLUTION) return value as number;
    throw new BadValue(`the resolution must be from 0 to ${MAX_RESOLUTION}`, 'ARGUMENT_OUT_OF_BOUND');
  },
);
const RADIUS = ofType<number>('UInt8', 'UInt16');

const numberOf = (index: string | null): bigint => BigInt(`0x${index || 0}`);

function cells(count: number, list: () => string[]): bigint[] {
  if (count > MAX_CELLS)
    throw new BadValue(`the result would have ${count} cells, and the most is ${MAX_CELLS}`, 'TOO_LARGE_ARRAY_SIZE');
  return list().map(numberOf);
}

function grid<const Parameters extends readonly Parameter<unknown>[]>(
  name: string,
  description: string,
  parameters: Parameters,
  type: DataType,
  compute: (...values: Values<Parameters>) => Result,
): FunctionDefinition {
  return formula(name, description, parameters, type, (...values) => {
    try {
      return compute(...values);
    } catch (error) {
      // The library's own errors have a number.
      if (error instanceof Error && error.name === 'Error' && 'code' in error)
        throw new BadValue(error.message, 'INCORRECT_DATA');
      throw error;
    }
  });
}

function parseIndex(text: string): bigint {
  const [, digits] = /^\s*(?:0x)?([\da-f]{1,16})/i.exec(text) ?? [];
  if (!digits) throw new BadValue('an index is written in hexadecimal digits', 'INCORRECT_DATA');
  return numberOf(digits);
}

const LENGTH_UNITS = [
  ['M', 'm', 'metres'],
  ['Km', 'km', 'kilometres'],
  ['Rads', 'rads', 'radians'],
] as const;

const measures = (): FunctionDefinition[] =>
  LENGTH_UNITS.flatMap(([suffix, unit, words]) => [
    grid(`h3ExactEdgeLength${suffix}`, `The length of an edge, in ${words}.`, [EDGE], Float64, (edge) =>
      h3.edgeLength(edge, unit),
    ),
    grid(
      `h3PointDist${suffix}`,
      `The distance between two latitudes and longitudes, in ${words}.`,
      [DEGREES, DEGREES, DEGREES, DEGREES],
      Float64,
      (...degrees) => h3.greatCircleDistance(degrees.slice(0, 2), degrees.slice(2), unit),
    ),
    ...(unit === 'km'
      ? []
      : [
          grid(`h3CellArea${suffix}2`, `The area of a cell, in square ${words}.`, [CELL], Float64, (cell) =>
            h3.cellArea(cell, `${unit}2`),
          ),
        ]),
    ...(unit === 'rads'
      ? []
      : [
          grid(
            `h3EdgeLength${suffix}`,
            `The mean length of an edge at a resolution, in ${words}.`,
            [RESOLUTION],
            Float64,
            (resolution) => h3.getHexagonEdgeLengthAvg(resolution, unit),
          ),
          grid(
            `h3HexArea${suffix}2`,
            `The mean area of a hexagon at a resolution, in square ${words}.`,
            [RESOLUTION],
            Float64,
            (resolution) => h3.getHexagonAreaAvg(resolution, `${unit}2`),
          ),
        ]),
  ]);

const edges = (): FunctionDefinition[] => [
  grid('h3GetUnidirectionalEdge', 'The edge from a cell to its neighbour.', [CELL, CELL], UInt64, (from, to) =>
    numberOf(h3.cellsToDirectedEdge(from, to)),
  ),
  grid('h3UnidirectionalEdgeIsValid', 'Whether a number is the index of an edge.', [INDEX], UInt8, (index) =>
    Number(h3.isValidDirectedEdge(index)),
  ),
  grid('h3GetOriginIndexFromUnidirectionalEdge', 'The cell from which an edge leads.', [EDGE], UInt64, (edge) =>
    numberOf(h3.getDirectedEdgeOrigin(edge)),
  ),
  grid('h3GetDestinationIndexFromUnidirectionalEdge', 'The cell to which an edge leads.', [EDGE], UInt64, (edge) =>
    numberOf(h3.getDirectedEdgeDestination(edge)),
  ),
  grid(
    'h3GetIndexesFromUnidirectionalEdge',
    'The two cells of an edge.',
    [EDGE],
    tupleType([UInt64, UInt64], ['origin', 'destination']),
    (edge) => h3.directedEdgeToCells(edge).map(numberOf),
  ),
  grid('h3GetUnidirectionalEdgesFromHexagon', 'The edges that lead from a cell.', [CELL], INDEXES, (cell) =>
    [...(h3.isPentagon(cell) ? [null] : []), ...h3.originToDirectedEdges(cell)].map(numberOf),
  ),
  grid('h3GetUnidirectionalEdgeBoundary', 'The points of an edge.', [EDGE], BOUNDARY, (edge) =>
    h3.directedEdgeToBoundary(edge),
  ),
];

export const definitions = (): FunctionDefinition[] => [
  ...measures(),
  ...edges(),
  grid(
    'geoToH3',
    'The H3 cell of a latitude and a longitude, at a resolution.',
    [DEGREES, DEGREES, RESOLUTION],
    UInt64,
    (...args) => numberOf(h3.latLngToCell(...args)),
  ),
  grid('stringToH3', 'The index that hexadecimal digits stand for.', [TEXT], UInt64, parseIndex),
  grid('h3ToString', 'An index in hexadecimal digits.', [CELL], types.String, (cell) => cell),
  grid('h3ToGeo', 'The centre of a cell.', [CELL], POINT, (cell) => h3.cellToLatLng(cell)),
  grid('h3ToGeoBoundary', 'The corners of a cell.', [CELL], BOUNDARY, (cell) => h3.cellToBoundary(cell)),
  grid('h3IsValid', 'Whether a number is the index of a cell.', [INDEX], UInt8, (index) =>
    Number(h3.isValidCell(index)),
  ),
  grid('h3IsPentagon', 'Whether a cell is a pentagon.', [CELL], UInt8, (cell) => Number(h3.isPentagon(cell))),
  grid('h3IsResClassIII', "Whether a cell's resolution is odd.", [CELL], UInt8, (cell) =>
    Number(h3.isResClassIII(cell)),
  ),
  grid('h3GetResolution', 'The resolution of a cell.', [CELL], UInt8, (cell) => h3.getResolution(cell)),
  grid('h3GetBaseCell', 'The number of the coarsest cell around a cell.', [CELL], UInt8, (cell) =>
    h3.getBaseCellNumber(cell),
  ),
  grid('h3GetFaces', 'The faces of the icosahedron that a cell touches.', [CELL], arrayType(UInt8), (cell) =>
    h3.getIcosahedronFaces(cell),
  ),
  grid(
    'h3ToParent',
    'The cell around a cell, at a coarser resolution.',
    [CELL, RESOLUTION],
    UInt64,
    (cell, resolution) => (resolution > h3.getResolution(cell) ? 0n : numberOf(h3.cellToParent(cell, resolution))),
  ),
  grid(
    'h3ToCenterChild',
    'The middle cell within a cell, at a finer resolution.',
    [CELL, RESOLUTION],
    UInt64,
    (cell, resolution) => (resolution < h3.getResolution(cell) ? 0n : numberOf(h3.cellToCenterChild(cell, resolution))),
  ),
  grid(
    'h3ToChildren',
    'The cells within a cell, at a finer resolution.',
    [CELL, RESOLUTION],
    INDEXES,
    (cell, resolution) =>
      resolution < h3.getResolution(cell)
        ? []
        : cells(h3.cellToChildrenSize(cell, resolution), () => h3.cellToChildren(cell, resolution)),
  ),
  grid('h3kRing', 'The cells within some steps of a cell.', [CELL, RADIUS], INDEXES, (cell, radius) =>
    cells(3 * radius * (radius + 1) + 1, () => h3.gridDisk(cell, radius)),
  ),
  grid('h3HexRing', 'The cells at some steps from a cell.', [CELL, RADIUS], INDEXES, (cell, radius) =>
    h3.gridRingUnsafe(cell, radius).map(numberOf),
  ),
  grid('h3Line', 'The cells on the way from one to another.', [CELL, CELL], INDEXES, (from, to) =>
    cells(h3.gridDistance(from, to) + 1, () => h3.gridPathCells(from, to)),
  ),
  grid('h3Distance', 'The number of steps between two cells.', [CELL, CELL], Int64, (from, to) =>
    BigInt(h3.gridDistance(from, to)),
  ),
  grid('h3IndexesAreNeighbors', 'Whether two cells share an edge.', [CELL, CELL], UInt8, (from, to) =>
    Number(h3.getResolution(from) === h3.getResolution(to) && h3.areNeighborCells(from, to)),
  ),
  grid(
    'h3EdgeAngle',
    'The mean length of an edge at a resolution, in degrees.',
    [RESOLUTION],
    Float64,
    (resolution) => DEGREES_PER_METRE * h3.getHexagonEdgeLengthAvg(resolution, 'm'),
  ),
  grid('h3NumHexagons', 'The number of cells at a resolution.', [RESOLUTION], Int64, (resolution) =>
    BigInt(h3.getNumCells(resolution)),
  ),
  grid('h3GetPentagonIndexes', 'The pentagons at a resolution.', [RESOLUTION], INDEXES, (resolution) =>
    h3.getPentagons(resolution).map(numberOf),
  ),
  grid('h3GetRes0Indexes', 'The cells of the coarsest resolution.', [], INDEXES, () => h3.getRes0Cells().map(numberOf)),
];
