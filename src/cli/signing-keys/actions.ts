import type { Rotation, SigningKeyList } from '../../admin/signing-keys/schemas.ts';
import { type ManageOptions, runManaging } from '../manage/run-managing.ts';
import { formatTable, formatTime } from '../output/table.ts';

export function listKeys(options: ManageOptions): Promise<void> {
  return runManaging(options, async (api) => {
    const answer = await api.call<SigningKeyList>('GET', '/signing-keys');
    const { items } = answer;
    if (items.length === 0) return { answer, text: 'There are no keys. A server with --assertion makes one.' };
    const signing = items.findIndex(({ signsUntil }) => signsUntil === null || Date.parse(signsUntil) > Date.now());
    const stateAt = (index: number): string =>
      signing < 0 || index < signing ? 'retired' : index > signing ? 'next' : 'signing';
    const text = formatTable(items, {
      ID: (key) => key.id,
      STATE: (key) => stateAt(items.indexOf(key)),
      CREATED: (key) => formatTime(key.createdAt),
      'SIGNS UNTIL': (key) => formatTime(key.signsUntil),
    });
    return { answer, text };
  });
}

export function rotateKey(options: ManageOptions & { overlap?: number; now?: boolean }): Promise<void> {
  return runManaging(options, async (api) => {
    const query = { overlap: options.now ? 0 : options.overlap };
    const answer = await api.call<Rotation>('POST', '/signing-keys/rotate', { query });
    const text = options.now
      ? 'Withdrew every key. The servers sign with a new one.'
      : `The servers publish a new key now, and sign with it from ${formatTime(answer.newKeySignsFrom)}.`;
    return { answer, text };
  });
}
