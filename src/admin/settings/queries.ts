import type { Settings } from '../../policy/source.ts';
import { writeSettings } from '../../store/import/write-settings.ts';
import { readSettings } from '../../store/read-policy.ts';
import type { Queries } from '../../store/schema.ts';

export async function changeSettings(trx: Queries, patch: Partial<Settings>): Promise<{ settings: Settings }> {
  await writeSettings(trx, { ...(await readSettings(trx)), ...patch });
  return { settings: await readSettings(trx) };
}
