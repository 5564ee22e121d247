// Calls of the functions of arrays, maps, tuples and JSON, in the form of scalar-calls.ts.
import type { CallList } from './scalar-calls.js';

const ARRAYS: CallList = [
  ['i32, u16', 'array tuple'],
  ['small', 'range'],
  ['small, u32', 'arrayWithConstant'],
  ['u32, nums', 'replicate'],
  [
    'nums',
    'length arraySum arrayAvg arrayMin arrayMax arrayProduct arrayCumSum* arrayDifference arrayCompact arrayUniq',
  ],
  [
    'nums',
    'arrayDistinct arrayEnumerate* arrayPop* arrayReverse arraySort arrayReverseSort arrayShuffle emptyArrayToSingle',
  ],
  ['words', 'arraySort arrayDistinct'],
  ["words, ','", 'arrayStringConcat'],
  ['nested', 'arrayFlatten arrayTranspose'],
  ['nums, 7', 'has indexOf countEqual arrayRemove arrayPush*'],
  ["words, 'shop'", 'has'],
  ['arraySort(nums), 7', 'indexOfAssumeSorted'],
  ['nums, small', 'arrayElement* arrayResize arrayRotate* arrayShift*'],
  ['nums, 1', 'arrayShingles arrayRandomSample arrayPartialShuffle'],
  ['nums, 2, 3', 'arraySlice'],
  ['2, nums', 'arrayPartial*Sort arrayTopK arrayBottomK'],
  [
    'nums, others',
    'arrayConcat arrayZip* arrayIntersect arrayUnion arrayExcept arraySymmetricDifference hasAll hasAny',
  ],
  ['nums, others', 'hasSubstr arrayJaccardIndex arrayLevenshteinDistance'],
  ['nums, bits', 'arrayROCAUC arrayAUCPR'],
  ['x -> x * 2 + small, nums', 'arrayMap'],
  ['x -> x > 20, nums', 'arrayFilter arrayCount arrayExists arrayAll arrayFirst* arrayLast* array*Fill array*Split'],
  ['(sum, x) -> sum + x, nums, toUInt64(0)', 'arrayFold'],
  ["'max', nums", 'arrayReduce'],
  ["'sum', [(1, 2), (2, 3)], nums", 'arrayReduceInRanges'],
  ["['a', 'b'], nums, others", 'nested'],
  ['vector', 'L1Norm L2Norm L2SquaredNorm LinfNorm'],
  ['vector, 3.', 'LpNorm'],
  ['vector, otherVector', 'L1Distance L2Distance L2SquaredDistance LinfDistance cosineDistance dotProduct'],
  ['vector, otherVector, 3.', 'LpDistance'],
  ['pair', 'L1Normalize L2Normalize LinfNormalize tupleNegate'],
  ['pair, 3.', 'LpNormalize'],
];

const MAPS_AND_TUPLES: CallList = [
  ["'a', u32, word, u16", 'map'],
  ['nums, others', 'mapFromArrays'],
  ['labels', 'mapKeys mapValues mapSort mapReverseSort'],
  ["labels, 'kind'", 'arrayElement mapContainsKey mapContainsValue'],
  ["labels, '%s%'", 'mapContains*Like mapExtract*Like'],
  ['counts', 'mapPopulateSeries'],
  ['counts, counts', 'mapAdd mapSubtract mapConcat mapUpdate'],
  ['(k, v) -> v > 20, counts', 'mapFilter mapExists mapAll'],
  ['(k, v) -> (k, v * 2), counts', 'mapApply'],
  ['(k, v) -> v, 2, counts', 'mapPartial*Sort'],
  ['pair, 2', 'tupleElement tuple*ByNumber'],
  ['pair, (small, u16)', 'tuplePlus tupleMinus tupleMultiply tupleDivide tupleIntDiv tupleIntDivOrZero tupleModulo'],
  ['pair, (small, u16)', 'tupleConcat tupleHammingDistance'],
  ["CAST(pair, 'Tuple(a Int32, b Int32)')", 'tupleToNameValuePairs flattenTuple'],
  ["nums, 'size0'", 'getSubcolumn'],
];

const STATES: CallList = [
  ["'sumState', u32", 'initializeAggregation'],
  ["initializeAggregation('sumState', u32)", 'finalizeAggregation'],
  ['nums', 'bitmapBuild'],
  ['bitmapBuild(nums)', 'bitmapCardinality bitmapMin bitmapMax bitmapToArray'],
  ['bitmapBuild(nums), 7', 'bitmapContains'],
  ['bitmapBuild(nums), 1, 20', 'bitmapSubset* subBitmap'],
  ['bitmapBuild(nums), [1, 2], [3, 4]', 'bitmapTransform'],
  ['bitmapBuild(nums), bitmapBuild(others)', 'bitmapAnd* bitmapOr* bitmapXor* bitmapHas*'],
];

const JSON_TEXT: CallList = [
  [
    'json',
    'isValidJSON JSONLength JSONArrayLength JSONExtractKeys JSONExtractKeysCaseInsensitive JSONExtractKeysAndValuesRaw*',
  ],
  ["json, 'ms'", 'JSONHas JSONType JSONExtractInt* JSONExtractUInt* JSONExtractFloat* simpleJSONHas'],
  ["json, 'ms'", 'simpleJSONExtractInt simpleJSONExtractUInt simpleJSONExtractFloat'],
  ["json, 'ok'", '*JSONExtractBool*'],
  ["json, 'name'", '*JSONExtractString* *JSONExtractRaw*'],
  ["json, 'tags'", 'JSONExtractArrayRaw*'],
  ["json, 'tags', 'Array(String)'", 'JSONExtract JSONExtractCaseInsensitive'],
  ["json, 'user', 'String'", 'JSONExtractKeysAndValues JSONExtractKeysAndValuesCaseInsensitive'],
  ['json, 2', 'JSONKey'],
  ["json, '$.user.id'", 'JSON_*'],
  [`json, '{"ok":false}'`, 'JSONMergePatch'],
];

export const NESTED_CALLS: CallList = [...ARRAYS, ...MAPS_AND_TUPLES, ...STATES, ...JSON_TEXT];
