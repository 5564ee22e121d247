import type { Law } from '../law.js';
import { lifetimeLaws } from './lifetime.js';
import { methodLaws } from './methods.js';
import { rowLaws } from './rows.js';
import type { TableEngineSubject } from './subject.js';

/** The laws of a table engine that apply to what it claims. They are checked through SQL, against a model. */
export function tableEngineLaws(subject: TableEngineSubject): Law[] {
  return [...rowLaws(subject), ...methodLaws(subject), ...lifetimeLaws(subject)];
}
