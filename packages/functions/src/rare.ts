// The families that need no library, and load when a name is missed among the rest.
import { weightedEditFunctions } from './arrays/weighted-edits.js';
import type { FunctionDefinition } from './define/definition.js';
import { earthFunctions } from './geo/earth.js';
import { hilbertFunctions } from './geo/hilbert.js';
import { shingleFunctions } from './hashes/shingles.js';
import { prettyPrinters } from './json/pretty.js';
import { colorFunctions } from './math/colors.js';
import { experimentFunctions } from './math/experiments.js';
import { financialFunctions } from './math/financial.js';
import { integerFunctions } from './math/integers.js';
import { seriesFunctions } from './math/series.js';
import { caseFolders } from './strings/case-folding.js';
import { htmlFunctions } from './strings/html.js';
import { nGramFunctions } from './strings/n-grams.js';

export const definitions = (): FunctionDefinition[] =>
  [
    weightedEditFunctions,
    earthFunctions,
    hilbertFunctions,
    shingleFunctions,
    prettyPrinters,
    colorFunctions,
    experimentFunctions,
    financialFunctions,
    integerFunctions,
    seriesFunctions,
    caseFolders,
    htmlFunctions,
    nGramFunctions,
  ].flatMap((family) => family());
