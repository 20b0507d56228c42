import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { App } from '../http/fastify-app.ts';
import { HttpError } from '../http/http-error.ts';
import type { Site } from '../http/site.ts';

interface Asset {
  readonly type: string;
  readonly plain: Buffer;
  readonly gzipped: Buffer;
}

interface BuiltConsole {
  readonly page: Buffer;
  readonly assets: ReadonlyMap<string, Asset>;
}

const BUILT = new URL('../console/', import.meta.url);
const ASSETS = new URL('console/', BUILT);
const TYPES: Readonly<Record<string, string>> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const SECURITY_HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    // With no policy to make trusted HTML, no string can ever be parsed as markup.
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ].join('; '),
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
};

/**
 * The console's files, read at the first visit. They hold no data and are public, since every user has an
 * account page; the admin API decides what each may see.
 */
export function addConsoleRoutes(app: App, site: Site): void {
  const path = `${site.prefix}/console`;
  let reading: Promise<BuiltConsole> | undefined;
  const built = (): Promise<BuiltConsole> =>
    (reading ??= readConsole().catch((error) => {
      reading = undefined;
      throw error;
    }));

  app.get(path, async (_request, reply) => {
    const { page } = await built();
    return reply.type('text/html; charset=utf-8').headers(SECURITY_HEADERS).send(page);
  });
  // The page names its files relative to the path without the slash.
  app.get(`${path}/`, (_request, reply) => reply.redirect(path));
  app.get<{ Params: { name: string } }>(`${path}/:name`, async (request, reply) => {
    const asset = (await built()).assets.get(request.params.name);
    if (!asset) throw new HttpError(404, 'not_found', 'the console has no such file; reload the page');
    // A file's name holds the hash of its content.
    reply.type(asset.type).headers(SECURITY_HEADERS).header('cache-control', 'public, max-age=31536000, immutable');
    reply.header('vary', 'accept-encoding');
    if (!/\bgzip\b(?! *; *q=0(?:\.0*)? *(?:,|$))/.test(request.headers['accept-encoding'] ?? '')) return asset.plain;
    return reply.header('content-encoding', 'gzip').send(asset.gzipped);
  });
}

async function readConsole(): Promise<BuiltConsole> {
  const page = await readFile(new URL('index.html', BUILT)).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT') throw error;
    throw new HttpError(404, 'console_not_built', 'the console is not built; run "npm run build"');
  });
  const assets = new Map<string, Asset>();
  for (const name of await readdir(ASSETS)) {
    const plain = await readFile(new URL(name, ASSETS));
    const type = TYPES[extname(name)] ?? 'application/octet-stream';
    assets.set(name, { type, plain, gzipped: await promisify(gzip)(plain) });
  }
  return { page, assets };
}
