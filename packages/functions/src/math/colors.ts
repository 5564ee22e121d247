// Between sRGB, with a plain power for its gamma, and Björn Ottosson's Oklab, in its straight and its polar form.
import { tupleType, types } from '@mt/columns';
import { isIntegerOrFloat } from '../arithmetic/number-types.js';
import type { FunctionDefinition } from '../define/definition.js';
import { formula, ofType, optional, parameter } from '../define/formula.js';

type Color = readonly number[];

const DEFAULT_GAMMA = 2.2;
const MAX_CHANNEL = 255;
/** With less chroma, a colour is grey and has no hue. */
const MIN_CHROMA = 1e-6;

const RGB_TO_CONES = [
  [0.4122214708, 0.5363325363, 0.0514459929],
  [0.2119034982, 0.6806995451, 0.1073969566],
  [0.0883024619, 0.2817188376, 0.6299787005],
];
const CONES_TO_LAB = [
  [0.2104542553, 0.793617785, -0.0040720468],
  [1.9779984951, -2.428592205, 0.4505937099],
  [0.0259040371, 0.7827717662, -0.808675766],
];
const LAB_TO_CONES = [
  [1, 0.3963377774, 0.2158037573],
  [1, -0.1055613458, -0.0638541728],
  [1, -0.0894841775, -1.291485548],
];
const CONES_TO_RGB = [
  [4.0767416621, -3.3077115913, 0.2309699292],
  [-1.2684380046, 2.6097574011, -0.3413193965],
  [-0.0041960863, -0.7034186147, 1.707614701],
];

const COLOR = parameter(
  'a tuple of three numbers',
  (type) => type.kind === 'Tuple' && type.elements.length === 3 && type.elements.every(isIntegerOrFloat),
  (color) => (color as number[]).map(Number),
);

const times = (matrix: readonly Color[], color: Color): Color =>
  matrix.map((row) => row[0] * color[0] + row[1] * color[1] + row[2] * color[2]);

function toLab(rgb: Color, gamma: number): Color {
  const linear = rgb.map((channel) => (channel / MAX_CHANNEL) ** gamma);
  return times(CONES_TO_LAB, times(RGB_TO_CONES, linear).map(Math.cbrt));
}

function fromLab(lab: Color, gamma: number): Color {
  const cones = times(LAB_TO_CONES, lab).map((root) => root * root * root);
  return times(CONES_TO_RGB, cones).map((linear) => Math.min(Math.max(linear, 0), 1) ** (1 / gamma) * MAX_CHANNEL);
}

function toPolar([lightness, a, b]: Color): Color {
  const chroma = Math.sqrt(a * a + b * b);
  return [lightness, chroma, chroma < MIN_CHROMA ? 0 : (Math.atan2(b, a) * (180 / Math.PI) + 360) % 360];
}

function fromPolar([lightness, chroma, hue]: Color): Color {
  const angle = hue * (Math.PI / 180);
  return [lightness, chroma * Math.cos(angle), chroma * Math.sin(angle)];
}

function conversion(from: string, to: string, convert: (color: Color, gamma: number) => Color): FunctionDefinition {
  const type = tupleType([types.Float64, types.Float64, types.Float64]);
  return formula(
    `color${from}To${to}`,
    `Converts a colour from ${from} to ${to}.`,
    [COLOR, optional(ofType<number>('Float32', 'Float64'))],
    type,
    (color, gamma) => convert(color, gamma ?? DEFAULT_GAMMA),
  );
}

export const colorFunctions = (): FunctionDefinition[] => [
  conversion('SRGB', 'OKLAB', toLab),
  conversion('OKLAB', 'SRGB', fromLab),
  conversion('SRGB', 'OKLCH', (color, gamma) => toPolar(toLab(color, gamma))),
  conversion('OKLCH', 'SRGB', (color, gamma) => fromLab(fromPolar(color), gamma)),
];
