// Made-up events of a web application: a dozen paths that all have, more for each kind, and a long tail of rare ones.
import { closeSync, openSync, writeSync } from 'node:fs';
import { randomSource } from '../random.js';

const LINES_PER_WRITE = 10_000;
const START_MS = Date.UTC(2026, 0, 1);
const PLANS = ['free', 'free', 'free', 'team', 'company'];
const BROWSERS = ['Chrome', 'Safari', 'Firefox', 'Edge'];
const WORDS = 'red blue shoes lamp garden chair winter sale gift book wooden small cotton table phone case'.split(' ');

type Draw = (count: number) => number;

const DETAILS: Readonly<Record<string, (draw: Draw) => object>> = {
  view: (draw) => ({ page: { path: `/products/${draw(5000)}`, load_ms: draw(3000) } }),
  click: (draw) => ({ target: `button-${draw(40)}`, position: { x: draw(1920), y: draw(1080) } }),
  search: (draw) => ({ words: Array.from({ length: 1 + draw(3) }, () => WORDS[draw(WORDS.length)]), hits: draw(200) }),
  order: (draw) => ({
    total: draw(50_000) / 100 + 0.005,
    items: Array.from({ length: 1 + draw(3) }, () => ({ sku: draw(5000), quantity: 1 + draw(4) })),
  }),
  error: (draw) => ({ code: draw(4) > 0 ? 500 + draw(4) : 'timeout', message: `Request ${draw(1e9)} did not finish` }),
};
const KINDS = Object.keys(DETAILS);

function event(id: number, draw: Draw): object {
  const kind = KINDS[draw(KINDS.length)];
  return {
    id,
    time: new Date(START_MS + id * 250).toISOString().slice(0, 23).replace('T', ' '),
    kind,
    user: { id: draw(200_000), plan: PLANS[draw(PLANS.length)], country: `C${draw(120)}`, is_new: draw(9) === 0 },
    client: { browser: BROWSERS[draw(BROWSERS.length)], version: 100 + draw(30) },
    session: `s-${draw(2 ** 30).toString(16)}`,
    [kind]: DETAILS[kind](draw),
    ...(draw(10) === 0 && { flags: { [`trial_${draw(100)}`]: draw(2) === 0 } }),
  };
}

/** Each line is a row of an ID and an event. */
export function writeEvents(path: string, count: number): void {
  const random = randomSource(1);
  const draw: Draw = (below) => Math.floor(random() ** 2 * below);
  const file = openSync(path, 'w');
  for (let first = 0; first < count; first += LINES_PER_WRITE) {
    const ids = Array.from({ length: Math.min(LINES_PER_WRITE, count - first) }, (_, place) => first + place);
    writeSync(file, ids.map((id) => `${JSON.stringify({ id, event: event(id, draw) })}\n`).join(''));
  }
  closeSync(file);
}
