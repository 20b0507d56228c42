import { expect, onTestFinished, test, vi } from 'vitest';
import { freePort } from './programs.ts';

test('a port is not given out again while its server has yet to listen', async () => {
  const random = vi.spyOn(Math, 'random');
  onTestFinished(() => random.mockRestore());
  const first = await freePort();
  random.mockReturnValueOnce(random.mock.results.at(-1).value);
  expect(await freePort()).not.toBe(first);
});
