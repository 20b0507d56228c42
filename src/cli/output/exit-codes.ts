export const EXIT = {
  fine: 0,
  /** Denied, findings, differences or failed tests. */
  negative: 1,
  badInput: 2,
} as const;
