import { identifierFunctions } from './addresses/identifiers.js';
import { networkFunctions } from './addresses/networks.js';
import { urlPartFunctions } from './addresses/url-parts.js';
import { urlFunctions } from './addresses/urls.js';
import { bitmapFunctions } from './aggregates/bitmaps.js';
import { aggregationFunctions } from './aggregates/on-values.js';
import { bitFunctions } from './arithmetic/bits.js';
import { divisionFunctions } from './arithmetic/division.js';
import { extremeFunctions } from './arithmetic/extremes.js';
import { divide, minus, multiply, plus } from './arithmetic/operators.js';
import { signFunctions } from './arithmetic/signs.js';
import { arrayBuilders } from './arrays/building.js';
import { arrayElement } from './arrays/element.js';
import { higherOrderFunctions } from './arrays/higher-order.js';
import { arrayRearrangers } from './arrays/rearranging.js';
import { arrayReshapers } from './arrays/reshaping.js';
import { arrayScanners } from './arrays/scanning.js';
import { arraySearches } from './arrays/search.js';
import { arraySets } from './arrays/sets.js';
import { arrayTotals } from './arrays/totals.js';
import { vectorFunctions } from './arrays/vectors.js';
import { FunctionCatalog, type FunctionFamily } from './catalog.js';
import { comparisonFunctions } from './comparison/comparisons.js';
import { generalConversions } from './conversions/general.js';
import { typeConversions } from './conversions/to-type.js';
import { differenceFunctions } from './dates/difference.js';
import { jodaFormatters } from './dates/joda.js';
import { dateMakingFunctions } from './dates/making.js';
import { momentFunctions } from './dates/moments.js';
import { timeParsers } from './dates/parsing.js';
import { dateParts } from './dates/parts.js';
import { shiftFunctions } from './dates/shifting.js';
import { timeSpanFunctions } from './dates/spans.js';
import { timeParts } from './dates/time-parts.js';
import { truncationFunctions } from './dates/truncation.js';
import { provideBuiltIns } from './define/compose.js';
import { defineFunction } from './define/define.js';
import type { FunctionDefinition } from './define/definition.js';
import { geoFunctions } from './geo/functions.js';
import { digestFunctions } from './hashes/digests.js';
import { hashFunctions } from './hashes/hashes.js';
import { jsonFunctions } from './json/extraction.js';
import { jsonPathFunctions } from './json/paths.js';
import { structureFunctions } from './json/structure.js';
import { checkFunctions } from './logic/checks.js';
import { choiceFunctions } from './logic/choices.js';
import { conditionalFunctions } from './logic/conditionals.js';
import { logicFunctions } from './logic/logic.js';
import { nullFunctions } from './logic/null-functions.js';
import { mapEditors } from './maps/editing.js';
import { mapFunctions } from './maps/maps.js';
import { bitPatternFunctions } from './math/bit-patterns.js';
import { digitFunctions } from './math/digits.js';
import { geometryFunctions } from './math/geometry.js';
import { mathFunctions } from './math/math.js';
import { roundingFunctions } from './math/rounding.js';
import { specialFunctions } from './math/special.js';
import { stepFunctions } from './math/steps.js';
import { distributionFunctions } from './random/distributions.js';
import { uniformRandomFunctions } from './random/uniform.js';
import { regexFunctions } from './regex/functions.js';
import { regexGroups } from './regex/groups.js';
import type { ScalarFunction } from './scalar-function.js';
import { inspectionFunctions } from './session/inspection.js';
import { sessionFunctions } from './session/session.js';
import { alphabets } from './strings/alphabets.js';
import { stringBasics } from './strings/basics.js';
import { stringBuilders } from './strings/building.js';
import { stringDistances } from './strings/distances.js';
import { stringEditors } from './strings/editing.js';
import { encodingFunctions } from './strings/encodings.js';
import { textFormatters } from './strings/formatting.js';
import { likeFunctions } from './strings/like.js';
import { markupFunctions } from './strings/markup.js';
import { multiSearchFunctions } from './strings/multi-search.js';
import { occurrenceFunctions } from './strings/occurrences.js';
import { patternFunctions } from './strings/patterns.js';
import { searchFunctions } from './strings/search.js';
import { tokenFunctions } from './strings/tokens.js';
import { tupleEditors } from './tuples/editing.js';
import { tupleFunctions } from './tuples/tuples.js';

const COMMON_FUNCTIONS: readonly ScalarFunction[] = [
  plus,
  minus,
  multiply,
  divide,
  arrayElement,
  ...bitFunctions,
  ...divisionFunctions,
  ...extremeFunctions,
  ...signFunctions,
  ...arrayBuilders,
  ...higherOrderFunctions,
  ...arrayReshapers,
  ...arraySearches,
  ...arrayTotals,
  ...comparisonFunctions,
  ...generalConversions,
  ...typeConversions,
  ...differenceFunctions,
  ...momentFunctions,
  ...dateParts,
  ...shiftFunctions,
  ...timeParts,
  ...truncationFunctions,
  ...conditionalFunctions,
  ...logicFunctions,
  ...nullFunctions,
  ...mathFunctions,
  ...roundingFunctions,
  ...hashFunctions,
  ...mapFunctions,
  ...uniformRandomFunctions,
  ...checkFunctions,
  ...tupleFunctions,
  ...stringBasics,
  ...stringBuilders,
  ...encodingFunctions,
  ...likeFunctions,
  ...patternFunctions,
  ...searchFunctions,
  ...urlPartFunctions,
  ...aggregationFunctions(),
  ...regexFunctions,
  ...sessionFunctions,
];

/** Defining these families would slow the start of every process and thread, so that waits until a name is missed. */
const DEFERRED_FAMILIES: readonly (() => FunctionDefinition[])[] = [
  regexGroups,
  occurrenceFunctions,
  stringDistances,
  stringEditors,
  textFormatters,
  alphabets,
  urlFunctions,
  networkFunctions,
  identifierFunctions,
  arraySets,
  arrayRearrangers,
  arrayScanners,
  vectorFunctions,
  mapEditors,
  tupleEditors,
  specialFunctions,
  bitPatternFunctions,
  digitFunctions,
  stepFunctions,
  inspectionFunctions,
  distributionFunctions,
  timeParsers,
  jodaFormatters,
  dateMakingFunctions,
  timeSpanFunctions,
  jsonFunctions,
  jsonPathFunctions,
  structureFunctions,
  digestFunctions,
  bitmapFunctions,
  geometryFunctions,
  geoFunctions,
  markupFunctions,
  tokenFunctions,
  multiSearchFunctions,
  choiceFunctions,
];

function family(
  name: string,
  pattern: RegExp,
  load: () => Promise<{ definitions(): FunctionDefinition[] }>,
): FunctionFamily {
  return { name, pattern, load: async () => (await load()).definitions().map(defineFunction) };
}

/** Each that needs a library stands alone, as the library is large and may not be installed. */
const LOADED_FAMILIES: readonly FunctionFamily[] = [
  family('h3', /^h3|ToH3$/, () => import('./geo/h3.js')),
  family('ciphers', /^(try|aes_)?(en|de)crypt/i, () => import('./cryptography/ciphers.js')),
  family('digests', /^(hmac|keccak256|blake3)$/i, () => import('./cryptography/digests.js')),
  family('sqids', /^sqid/, () => import('./strings/sqids.js')),
  family('entities', /^decodeHTMLComponent$/, () => import('./strings/entities.js')),
  family('rare', /^/, () => import('./rare.js')),
];

let deferred: readonly ScalarFunction[] | undefined;
let plain: FunctionCatalog | undefined;

function defineDeferred(): readonly ScalarFunction[] {
  deferred ??= DEFERRED_FAMILIES.flatMap((family) => family().map(defineFunction));
  return deferred;
}

function plainCatalog(): FunctionCatalog {
  plain ??= new FunctionCatalog(COMMON_FUNCTIONS, defineDeferred);
  return plain;
}

/** All the built-in functions, and the caller's `own`, which take the place of any with their names. */
export function builtInCatalog(
  own: readonly ScalarFunction[] = [],
  ownFamilies: readonly FunctionFamily[] = [],
): FunctionCatalog {
  provideBuiltIns(plainCatalog);
  return new FunctionCatalog([...COMMON_FUNCTIONS, ...own], defineDeferred, [...ownFamilies, ...LOADED_FAMILIES]);
}
