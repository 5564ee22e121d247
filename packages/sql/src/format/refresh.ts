import { PERIOD_UNITS, type Period, type Refresh } from '../tree/refresh.js';
import { writeSettingsClause } from './expression.js';
import { type Layout, words } from './layout.js';
import { writeTableName } from './query.js';

function writePeriod(period: Period): string {
  const rest = { ...period };
  const terms = PERIOD_UNITS.map(([name, measure, length]) => {
    const count = Math.floor(rest[measure] / length);
    rest[measure] %= length;
    return count > 0 && `${count} ${name}`;
  });
  return words(...terms) || '0 SECOND';
}

export function writeRefresh(refresh: Refresh, layout: Layout): string {
  const { schedule, period, offset, spread, dependencies, settings, append } = refresh;
  return words(
    `REFRESH ${schedule.toUpperCase()} ${writePeriod(period)}`,
    offset && `OFFSET ${writePeriod(offset)}`,
    spread && `RANDOMIZE FOR ${writePeriod(spread)}`,
    dependencies.length > 0 && `DEPENDS ON ${dependencies.map(writeTableName).join(', ')}`,
    writeSettingsClause(settings, layout),
    append && 'APPEND',
  );
}
