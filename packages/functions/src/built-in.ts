import { createRequire } from 'node:module';
import { bitFunctions } from './arithmetic/bits.js';
import { divisionFunctions } from './arithmetic/division.js';
import { extremeFunctions } from './arithmetic/extremes.js';
import { divide, minus, multiply, plus } from './arithmetic/operators.js';
import { signFunctions } from './arithmetic/signs.js';
import { arrayBuilders } from './arrays/building.js';
import { arrayElement } from './arrays/element.js';
import { higherOrderFunctions } from './arrays/higher-order.js';
import { arrayReshapers } from './arrays/reshaping.js';
import { arraySearches } from './arrays/search.js';
import { arrayTotals } from './arrays/totals.js';
import { FunctionCatalog } from './catalog.js';
import { comparisonFunctions } from './comparison/comparisons.js';
import { generalConversions } from './conversions/general.js';
import { typeConversions } from './conversions/to-type.js';
import { differenceFunctions } from './dates/difference.js';
import { momentFunctions } from './dates/moments.js';
import { dateParts } from './dates/parts.js';
import { shiftFunctions } from './dates/shifting.js';
import { timeParts } from './dates/time-parts.js';
import { truncationFunctions } from './dates/truncation.js';
import { conditionalFunctions } from './logic/conditionals.js';
import { logicFunctions } from './logic/logic.js';
import { nullFunctions } from './logic/null-functions.js';
import { mathFunctions } from './math/math.js';
import { roundingFunctions } from './math/rounding.js';
import { aggregationFunctions } from './other/aggregation.js';
import { hashFunctions } from './other/hashes.js';
import { mapFunctions } from './other/maps.js';
import { miscellany } from './other/miscellany.js';
import { sessionFunctions } from './other/session.js';
import { tupleFunctions } from './other/tuples.js';
import { regexFunctions } from './regex/functions.js';
import type { ScalarFunction } from './scalar-function.js';
import { stringBasics } from './strings/basics.js';
import { stringBuilders } from './strings/building.js';
import { encodingFunctions } from './strings/encodings.js';
import { likeFunctions } from './strings/like.js';
import { patternFunctions } from './strings/patterns.js';
import { searchFunctions } from './strings/search.js';
import { urlFunctions } from './strings/urls.js';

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
  ...miscellany,
  ...tupleFunctions,
  ...stringBasics,
  ...stringBuilders,
  ...encodingFunctions,
  ...likeFunctions,
  ...patternFunctions,
  ...searchFunctions,
  ...urlFunctions,
  ...aggregationFunctions,
  ...regexFunctions,
  ...sessionFunctions,
];

/** Most functions are seldom called, and loading them would slow the start of every process and thread. */
function loadRarerFunctions(): readonly ScalarFunction[] {
  return createRequire(import.meta.url)('@mt/functions/internal/rarer').rarerFunctions;
}

/** All the built-in functions, and the caller's `own`, which take the place of any with their names. */
export function builtInCatalog(own: readonly ScalarFunction[] = []): FunctionCatalog {
  return new FunctionCatalog([...COMMON_FUNCTIONS, ...own], loadRarerFunctions);
}
