import { compareWithClickHouse } from './differential.js';

const SIGNIFICANT_DIGITS = 12;

compareWithClickHouse(
  {
    'one argument': [
      '«sqrt|cbrt|exp|exp2|exp10|log|log2|log10|log1p|sin|cos|tan|asin|acos|atan|sinh|cosh|asinh|acosh|atanh|degrees|radians»(«real|signed|d32»)',
      '«isNaN|isFinite|isInfinite»(«f64|u8»)',
      '«intExp2|intExp10»(«u8|signed»)',
      '«e()|pi()|sqrt(text)»',
    ],
    'two arguments': ['«pow|atan2|hypot|min2|max2»(«real|u8|2», «signed|real»)', 'pow(«f64|1», f64)'],
  },
  SIGNIFICANT_DIGITS,
);
