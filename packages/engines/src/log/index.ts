import { lazyEngine, type Plugin } from '@mt/database';

/** The engines TinyLog, Log and StripeLog. */
export const logPlugin: Plugin = {
  name: 'log',
  tableEngines: [
    lazyEngine({ name: 'TinyLog' }, async () => (await import('./engines.js')).tinyLogEngine),
    lazyEngine({ name: 'Log' }, async () => (await import('./engines.js')).logEngine),
    lazyEngine({ name: 'StripeLog' }, async () => (await import('./engines.js')).stripeLogEngine),
  ],
};
