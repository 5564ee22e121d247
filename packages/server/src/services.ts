import type { Admission } from './admission.js';
import type { Limits } from './limits.js';
import type { Login } from './login.js';
import type { ServerOptions } from './options.js';

/** What all the ports of one server share. */
export interface Services {
  readonly options: ServerOptions;
  readonly limits: Limits;
  readonly admission: Admission;
  readonly login: Login;
}
