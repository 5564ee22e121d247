// A plug-in for a weather station that is only simulated. It brings a table engine, a file scheme and a function.
import { portable } from '@mt/engine';
import { stationEngine } from './engine.js';
import { fahrenheit } from './function.js';
import { counterScheme } from './scheme.js';

/** A worker thread calls this too, with a copy of the options, to get the function. `trace` is from trace.js. */
export function weatherPlugin({ trace } = {}) {
  return {
    name: 'weather',
    tableEngines: [stationEngine(trace)],
    fileSchemes: [counterScheme(trace)],
    functions: [fahrenheit(trace)],
    portable: portable(import.meta.url, weatherPlugin, { trace }),
  };
}
