// The functions that `builtInCatalog` loads only when one is called.

import { identifierFunctions } from './addresses/identifiers.js';
import { networkFunctions } from './addresses/networks.js';
import { rarerUrlFunctions } from './addresses/urls.js';
import { arrayRearrangers } from './arrays/rearranging.js';
import { arrayScanners } from './arrays/scanning.js';
import { arraySets } from './arrays/sets.js';
import { vectorFunctions } from './arrays/vectors.js';
import { jodaFormatters } from './dates/joda.js';
import { dateMakingFunctions } from './dates/making.js';
import { timeParsers } from './dates/parsing.js';
import { timeSpanFunctions } from './dates/spans.js';
import { defineFunction } from './define/define.js';
import type { FunctionDefinition } from './define/definition.js';
import { jsonFunctions } from './json/extraction.js';
import { jsonPathFunctions } from './json/paths.js';
import { bitPatternFunctions } from './math/bit-patterns.js';
import { digitFunctions } from './math/digits.js';
import { specialFunctions } from './math/special.js';
import { stepFunctions } from './math/steps.js';
import { bitmapFunctions } from './other/bitmaps.js';
import { digestFunctions } from './other/digests.js';
import { geometryFunctions } from './other/geometry.js';
import { inspectionFunctions } from './other/inspection.js';
import { mapEditors } from './other/map-editing.js';
import { randomFunctions } from './other/random.js';
import { tupleEditors } from './other/tuple-editing.js';
import { regexGroups } from './regex/groups.js';
import type { ScalarFunction } from './scalar-function.js';
import { alphabets } from './strings/alphabets.js';
import { stringDistances } from './strings/distances.js';
import { stringEditors } from './strings/editing.js';
import { textFormatters } from './strings/formatting.js';
import { markupFunctions } from './strings/markup.js';
import { rarerSearches } from './strings/searching.js';

const DEFINITIONS: readonly FunctionDefinition[] = [
  ...regexGroups,
  ...rarerSearches,
  ...stringDistances,
  ...stringEditors,
  ...textFormatters,
  ...alphabets,
  ...rarerUrlFunctions,
  ...networkFunctions,
  ...identifierFunctions,
  ...arraySets,
  ...arrayRearrangers,
  ...arrayScanners,
  ...vectorFunctions,
  ...mapEditors,
  ...tupleEditors,
  ...specialFunctions,
  ...bitPatternFunctions,
  ...digitFunctions,
  ...stepFunctions,
  ...inspectionFunctions,
  ...randomFunctions,
  ...timeParsers,
  ...jodaFormatters,
  ...dateMakingFunctions,
  ...timeSpanFunctions,
  ...jsonFunctions,
  ...jsonPathFunctions,
  ...digestFunctions,
  ...bitmapFunctions,
  ...geometryFunctions,
  ...markupFunctions,
];

export const rarerFunctions: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
