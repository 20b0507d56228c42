import { runPolicyTests, type TestResult } from '../../decision/policy-tests.ts';
import type { PolicyDocument } from '../../policy/document.ts';
import type { Beans } from '../../policy/plugin.ts';
import { PolicyBuilder } from '../../policy/policy.ts';
import type { RuleSource } from '../../policy/source.ts';
import { CompiledQuery } from '../../store/kysely.ts';
import { addInSlices } from '../../store/read-policy.ts';
import type { Queries } from '../../store/schema.ts';
import type { Author, Moment } from '../../store/transaction.ts';

/** Copying a message holds the thread, so long lists travel in parts of this many. */
export const ITEMS_PER_MESSAGE = 2000;

interface Lease {
  readonly connection: Queries;
  release(): void;
}

/**
 * What the main thread does for one job on a worker, one call at a time. It alone has the plugin and the database:
 * the embedded one cannot be opened twice, and a server's connections should stay within their pools.
 */
export class JobHost {
  readonly #db: Queries;
  readonly #beans: Beans;
  readonly #author: Author;
  #lease: Promise<Lease> | null = null;
  #rows: unknown[] = [];
  #builder: PolicyBuilder | null = null;

  constructor(db: Queries, beans: Beans, author: Author) {
    this.#db = db;
    this.#beans = beans;
    this.#author = author;
  }

  /** Takes a connection at the first query, and keeps it until `release`. Call `moreRows` while there are `more`. */
  async query(text: string, values: readonly unknown[]): Promise<{ rows: unknown[]; more: boolean; rowCount: number }> {
    this.#lease ??= new Promise((resolve, reject) => {
      this.#db
        .connection()
        .execute((connection) => new Promise<void>((release) => resolve({ connection, release })))
        .catch(reject);
    });
    const { connection } = await this.#lease;
    const { rows, numAffectedRows = 0 } = await connection.executeQuery(CompiledQuery.raw(text, [...values]));
    this.#rows = rows;
    return { ...(await this.moreRows()), rowCount: Number(numAffectedRows) };
  }

  async moreRows(): Promise<{ rows: unknown[]; more: boolean }> {
    return { rows: this.#rows.splice(0, ITEMS_PER_MESSAGE), more: this.#rows.length > 0 };
  }

  /** Inside the job's transaction. */
  async confirmAuthor(moment: Moment): Promise<void> {
    const { connection } = await (this.#lease as Promise<Lease>);
    await this.#author.confirm?.(connection, moment);
  }

  async release(): Promise<void> {
    const lease = this.#lease;
    this.#lease = null;
    (await lease?.catch(() => null))?.release();
  }

  addRules(rules: readonly RuleSource[]): Promise<void> {
    this.#builder ??= new PolicyBuilder({ beans: this.#beans });
    return addInSlices(this.#builder, rules);
  }

  /** Against the rules that were added. */
  runTests(document: PolicyDocument): Promise<TestResult[]> {
    return runPolicyTests((this.#builder ?? new PolicyBuilder({})).finish(document), document);
  }

  /** A worker that was stopped may have left a transaction open, which the connection's next user must not inherit. */
  async close(): Promise<void> {
    if (this.#lease) await this.query('rollback', []).catch(() => {});
    await this.release();
  }
}

export type HostCall = Exclude<keyof JobHost, 'close'>;
