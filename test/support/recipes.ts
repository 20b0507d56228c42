import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './antgate.ts';

/** The blocks of code in one language on a page of the manual, so that tests run what readers copy. */
export function recipesOf(page, language) {
  const text = readFileSync(join(ROOT, 'docs', page), 'utf8');
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([\\s\\S]*?)^\`\`\``, 'gm'))].map(([, code]) => code);
}
