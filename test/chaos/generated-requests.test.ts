import { expect, test } from 'vitest';
import { describeWithPrograms } from '../support/needs.ts';
import { POSTGRES } from '../support/postgres.ts';
import { sendGeneratedRequests } from './generated-requests.ts';

describeWithPrograms('generated requests', POSTGRES, () => {
  test('no route answers 500 or crashes, whoever asks', { timeout: 180_000 }, async () => {
    const { failures, neverServed, routes } = await sendGeneratedRequests({ seed: 1, rounds: 20 });
    expect(failures).toEqual([]);
    // Otherwise it would only try the validation.
    expect(neverServed.length).toBeLessThan(routes / 5);
  });
});
