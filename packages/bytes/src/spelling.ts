const MAX_TYPING_ERRORS = 3;

function editDistance(left: string, right: string): number {
  let above = Array.from({ length: right.length + 1 }, (_, index) => index);
  for (let row = 0; row < left.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < right.length; column++) {
      const replaced = above[column] + Number(left[row] !== right[column]);
      current.push(Math.min(replaced, above[column + 1] + 1, current[column] + 1));
    }
    above = current;
  }
  return above[right.length];
}

/** The end of an error about an unknown name: `. Did you mean …?`, or nothing if no known name is near. */
export function spellingHint(name: string, known: Iterable<string>): string {
  let hint = '';
  let least = Math.min(MAX_TYPING_ERRORS, Math.floor(name.length / 3)) + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) >= least) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < least) [least, hint] = [distance, `. Did you mean ${candidate}?`];
  }
  return hint;
}
