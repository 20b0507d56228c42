import { AntgateError, messageOf } from '../base/errors.ts';
import { readMysqlUrl } from './mysql-url.ts';

export type Dialect = 'mysql' | 'postgres';

export interface Table {
  /** In lower case. */
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
}

/** Another application's database, seen as one snapshot that cannot be written to. */
export interface LegacyConnection {
  readonly dialect: Dialect;
  query(text: string): Promise<Table>;
  close(): Promise<void>;
}

const CONNECT_MS = 10_000;

/** No message quotes the URL, which may hold a password. */
export async function connectToLegacy(written: string, password: string | undefined): Promise<LegacyConnection> {
  const isPostgres = written.startsWith('postgres');
  if (!/^(?:mysql|mariadb|postgres|postgresql):\/\/[^/?#]*\/[^?#]/.test(written)) {
    throw new AntgateError(
      'bad_source',
      'the source must be mysql://USER@HOST/DATABASE or postgres://USER@HOST/DATABASE, with no "jdbc:" before it and any password percent-encoded',
    );
  }
  const connection = await (isPostgres ? connectToPostgres : connectToMysql)(written, password).catch((error) =>
    Promise.reject(new AntgateError('bad_source', `cannot connect to the source: ${messageOf(error)}`)),
  );
  try {
    for (const statement of BEGIN[connection.dialect]) await connection.query(statement);
    return connection;
  } catch (error) {
    await connection.close();
    throw new AntgateError('bad_source', `cannot read the source in a read-only transaction: ${messageOf(error)}`);
  }
}

const BEGIN: Readonly<Record<Dialect, readonly string[]>> = {
  mysql: ['set session transaction isolation level repeatable read, read only', 'start transaction'],
  postgres: ['begin isolation level repeatable read read only'],
};

async function connectToMysql(url: string, password: string | undefined): Promise<LegacyConnection> {
  const { config, mayFallBack } = readMysqlUrl(url, password);
  const { createConnection } = await import('mysql2/promise');
  const { ssl, ...plain } = {
    ...config,
    connectTimeout: CONNECT_MS,
    rowsAsArray: true,
    supportBigNumbers: true,
    bigNumberStrings: true,
  };
  const client = await createConnection({ ...plain, ...(ssl && { ssl }) }).catch((error) =>
    mayFallBack && error.code === 'HANDSHAKE_NO_SSL_SUPPORT' ? createConnection(plain) : Promise.reject(error),
  );
  // The next query reports a lost connection; unheard, the event would end the process.
  client.on('error', () => {});
  return {
    dialect: 'mysql',
    async query(text) {
      const [rows, fields] = await client.query(text);
      return tableOf(fields ?? [], Array.isArray(rows) ? rows : []);
    },
    close: () => client.end().catch(() => client.destroy()),
  };
}

async function connectToPostgres(url: string, password: string | undefined): Promise<LegacyConnection> {
  const config = (await import('../store/postgres/url.ts')).readPostgresUrl(url, 'its URL');
  const { PostgresClient } = await import('../store/postgres/client.ts');
  const client = new PostgresClient({
    ...config,
    password: password ?? config.password,
    connectionTimeoutMillis: CONNECT_MS,
  });
  client.on('error', () => {});
  await client.connect();
  return {
    dialect: 'postgres',
    async query(text) {
      // The extended protocol takes one statement, so a query cannot end the read-only transaction and go on.
      const query = { text, rowMode: 'array', queryMode: 'extended' } as const;
      const { fields, rows } = await client.query(query);
      return tableOf(fields, rows);
    },
    close: () => client.end(),
  };
}

function tableOf(fields: readonly { name: string }[], rows: readonly unknown[]): Table {
  return { columns: fields.map((field) => field.name.toLowerCase()), rows: rows as unknown[][] };
}
