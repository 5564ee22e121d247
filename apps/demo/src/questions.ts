export const QUESTIONS: readonly { readonly question: string; readonly sql: string }[] = [
  {
    question: 'How late are flights from San Francisco to New York? (The primary index finds them)',
    sql: `SELECT count() AS flights, round(avg(delay), 1) AS mean_delay, quantileExact(0.95)(delay) AS p95_delay
FROM flights WHERE origin = 'SFO' AND destination = 'JFK'`,
  },
  {
    question: 'Which days of March were worst? (Other months are pruned)',
    sql: `SELECT toDate(date) AS day, count() AS flights, round(avg(delay), 1) AS mean_delay
FROM flights WHERE date >= '2001-03-01' AND date < '2001-04-01'
GROUP BY day ORDER BY mean_delay DESC LIMIT 3`,
  },
  {
    question: 'Which routes are busiest? (Every row is read)',
    sql: `SELECT origin, destination, count() AS flights, round(avg(delay), 1) AS mean_delay
FROM flights GROUP BY origin, destination ORDER BY flights DESC LIMIT 5`,
  },
  {
    question: 'When in the day should one fly?',
    sql: `SELECT intDiv(toHour(date), 4) * 4 AS from_hour, count() AS flights, round(100 * countIf(delay > 15) / count(), 1) AS percent_late
FROM flights GROUP BY from_hour ORDER BY from_hour`,
  },
];
