import { get, set } from '../memory';
import { precedes } from './merge-runs';
import { Level } from './sort-level';

/** Up to this length, counting the lesser items beats moving them, as it has no branch to mispredict. */
const MAX_COUNTED_LENGTH: u32 = 16;

/** Sorts the item numbers of each array, stably. The time is quadratic in an array's length. @kernel */
export function sortShortArrays(levels: usize, levelCount: usize, offsets: usize, count: usize, items: usize): void {
  const levelsEnd = levels + levelCount * offsetof<Level>();
  const words = levelCount == 1 && changetype<Level>(levels).offsets == 0 ? changetype<Level>(levels).data : 0;
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    const end = get<u32>(offsets, row + 1);
    if (words != 0 && end - start <= MAX_COUNTED_LENGTH) {
      for (let item = start; item < end; item++) {
        const word = get<u64>(words, item);
        let place = start;
        for (let other = start; other < end; other++) {
          const rival = get<u64>(words, other);
          place += <u32>(rival < word) | (<u32>(rival == word) & <u32>(other < item));
        }
        set<u32>(items, place, item);
      }
      continue;
    }
    for (let item = start + 1; item < end; item++) {
      let place = item;
      for (; place > start && precedes(levels, levelsEnd, item, get<u32>(items, place - 1), false); place--) {
        set<u32>(items, place, get<u32>(items, place - 1));
      }
      set<u32>(items, place, item);
    }
  }
}
