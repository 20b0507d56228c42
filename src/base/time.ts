const TIME_WITH_ZONE = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)$/;

/** Milliseconds since the epoch, of a time such as 2031-01-31T00:00:00Z. Null for anything else. */
export function parseTime(text: string): number | null {
  const day = TIME_WITH_ZONE.exec(text)?.[1];
  const time = Date.parse(text);
  // Date.parse takes 31 February for a day in March.
  return day === undefined || Number.isNaN(time) || !new Date(day).toISOString().startsWith(day) ? null : time;
}
