import { compareWithClickHouse } from './differential.js';

compareWithClickHouse({
  building: [
    "[«|u8|u8, i8, 1.5|text, 'x'|maybe, 1|NULL|low|low, text|numbers, []|pair|u8, text»]",
    'range(«small|signed|signed, small|0, u8, small|small, signed, -2|0, 5, u8|real»)',
    '«arrayZip(numbers, numbers)|arrayZip(numbers, holes)|emptyArrayString()|arrayConcat(numbers, holes, [1])»',
  ],
  elements: ["«numbers|holes|tags|nested|['x', 'y']|[pair]»[«place|1|-1|small|maybe|text»]"],
  searching: [
    '«has|indexOf|countEqual»(«numbers|holes|[1, 2]|[]», «1|u8|maybe|NULL|-1|7.0»)',
    "«has|indexOf»(«tags|['a', 'b']», «'a'|word|note|low|1»)",
    '«hasAny|hasAll|startsWith|endsWith»(«numbers|holes», «[1]|[]|[2, 1]|[5, 1]»)',
  ],
  reshaping: [
    '«length|empty|arrayPopBack|arrayPopFront|arrayReverse|reverse|arrayCompact|arrayDistinct|arrayUniq|arrayEnumerate|arrayFlatten|arraySort|arrayReverseSort»(«numbers|holes|tags|nested»)',
    'arraySlice(numbers, «place|2»«|, signed|, 2»)',
    "«arrayResize(numbers, signed)|arrayResize(tags, 2, 'x')|arrayPushBack(numbers, maybe)|arrayPushFront(tags, word)|arrayStringConcat(tags, ', ')|arrayStringConcat(holes)»",
    '«arraySum|arrayMin|arrayMax|arrayAvg|arrayCumSum»(«numbers|[u8, small]|[real, 1]|[d32, d32]»)',
  ],
  lambdas: [
    '«arrayMap|arrayFilter|arrayExists|arrayAll|arrayCount|arrayFirst|arrayLast|arrayFirstIndex|arrayLastIndex|arraySort|arraySum»(«x -> x > small, numbers|x -> 1, numbers|(x, y) -> x = y, numbers, arrayReverse(numbers)|x -> x = word, tags»)',
    '«arrayMap|arrayFilter|arrayExists|arrayAll»(x -> x > 0, holes)',
    '«arrayMap(x -> arrayMap(y -> y + length(x) + u8, x), nested)|arrayMap((n, s) -> concat(s, n), [pair])|arrayMap((x, y) -> x, numbers, holes)|arrayMap(x -> x, u8)|arrayFilter(x -> text, numbers)»',
  ],
  tuples: [
    "«(u8, low, NULL)|tuple()|pair.1|tupleElement(pair, 's')|pair.3|tupleElement(pair, 'x', 5)|tupleElement([pair, pair], 2)|tupleElement(u8, 1)»",
  ],
  maps: [
    "«map()|map('a', u8, text, i8)|map(low, maybe)|map(1)|mapFromArrays(tags, tags)|mapFromArrays(tags, numbers)»",
    "«lookup['a']|lookup[word]|lookup[note]|map(1, text)[u8]|mapKeys(lookup)|mapValues(lookup)|length(lookup)|mapKeys(u8)»",
    "«mapContains(lookup, word)|has(lookup, 'a')|mapContainsValue(lookup, small)»",
  ],
});
