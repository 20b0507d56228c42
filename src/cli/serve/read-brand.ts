import { readFileSync, statSync } from 'node:fs';
import { isPrintable } from '../../policy/names.ts';
import type { Brand } from '../../portal/brand.ts';
import { badOption, named } from './bad-option.ts';
import type { ServeOptions } from './options.ts';

const MAX_NAME_LENGTH = 60;
const MAX_LOGO_KIB = 512;

/** By the file's first bytes, read as Latin-1, since a name may lie. */
const IMAGE_TYPES: Readonly<Record<string, RegExp>> = {
  'image/png': /^\x89PNG/,
  'image/jpeg': /^\xff\xd8\xff/,
  'image/gif': /^GIF8/,
  'image/webp': /^RIFF.{4}WEBP/s,
  'image/svg+xml': /^(?:\xef\xbb\xbf)?\s*(?:<[?!].*)?<svg[\s>]/s,
};

export function readBrand({ brandName, brandLogo }: ServeOptions): Brand {
  const name = brandName?.trim() || null;
  if (name && (name.length > MAX_NAME_LENGTH || !isPrintable(name)))
    throw badOption('--brand-name', `it must be one line of at most ${MAX_NAME_LENGTH} characters`);
  return { name, logo: brandLogo ? named(`--brand-logo ${brandLogo}`, () => readLogo(brandLogo)) : null };
}

function readLogo(path: string): Brand['logo'] {
  if (statSync(path).size > MAX_LOGO_KIB * 1024) throw new Error(`it is larger than the limit of ${MAX_LOGO_KIB} KiB`);
  const bytes = readFileSync(path);
  const beginning = bytes.toString('latin1', 0, 4096);
  const type = Object.keys(IMAGE_TYPES).find((known) => IMAGE_TYPES[known]?.test(beginning));
  if (type === undefined) throw new Error('it is not an SVG, PNG, JPEG, GIF or WebP image');
  return { type, bytes };
}
