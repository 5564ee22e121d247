// enable_extended_results_for_datetime_functions changes the types of some calls. A call is bound again where it runs,
// perhaps under other settings, and a table's key may be the same call without it. So the node itself says which it is.
import type { FunctionContext } from '@mt/functions';

const SETTING = 'enable_extended_results_for_datetime_functions';

export function extendsDates({ settings }: FunctionContext): boolean {
  return Boolean(settings?.[SETTING]);
}

export function withExtendedDates(context: FunctionContext, isOn: boolean): FunctionContext {
  return extendsDates(context) === isOn ? context : { ...context, settings: { ...context.settings, [SETTING]: isOn } };
}
