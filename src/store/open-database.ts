import type { Database, DatabaseLocation } from './database.ts';

/** Does not connect to Postgres yet, nor migrate. */
export async function openDatabase(location: DatabaseLocation): Promise<Database> {
  if (location.kind === 'postgres') return (await import('./postgres/pools.ts')).openPostgres(location.url);
  // PGlite costs hundreds of megabytes, so only those who use it load it.
  return (await import('./embedded/pglite.ts')).openEmbedded(location.kind === 'folder' ? location.path : null);
}
