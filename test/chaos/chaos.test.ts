import { expect, test } from 'vitest';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { runChaos } from './chaos.ts';
import { FAULTS } from './faults.ts';

// A crowded machine can delay a poll past two seconds, but nothing excuses an answer older than --max-stale.
const SHORT = { seed: 1, rate: 50, maxStale: 2, lagMs: 2000, longestFaultMs: 1500, calmMs: 600 };

describeWithPrograms('chaos', POSTGRES, () => {
  test.concurrent('one round of every fault gives no wrong answer, lost write or crash', {
    timeout: 180_000,
  }, async () => {
    const report = await runChaos({ ...SHORT, seconds: 1, faults: FAULTS });
    expect(report).toMatchObject({ wrongAllows: [], wrongDenials: [], unexcused: [], lostWrites: [], crashes: [] });
    expect(new Set(report.faults).size).toBe(FAULTS.length);
    expect(Object.keys(report.statuses)).toEqual(expect.arrayContaining(['200', '401', '403']));
    expect(report.decisive).toBeGreaterThan(200);
  });

  test.concurrent('a silenced change feed is caught allowing what was revoked', { timeout: 180_000 }, async () => {
    const report = await runChaos({ ...SHORT, seconds: 100, faults: [], breakInvalidation: true });
    expect(report.wrongAllows.length).toBeGreaterThan(0);
  });
});
