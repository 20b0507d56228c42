import { AntgateError } from '../base/errors.ts';
import type { Queries } from './schema.ts';

export type DatabaseLocation =
  | { readonly kind: 'postgres'; readonly url: string }
  | { readonly kind: 'folder'; readonly path: string }
  | { readonly kind: 'memory' };

export interface ChangeListener {
  /** Something may have changed. */
  wake(): void;
  lost(error: unknown): void;
}

/**
 * Separate pools, so that no kind of work can starve another. The embedded database has one connection behind
 * them all: inside a transaction, use only the transaction, or it waits for itself.
 */
export interface Database {
  /** Administrators' reads, and other work that may take long. */
  readonly main: Queries;
  /** Edits to the policy, which wait for each other and for any open transaction that has made one. */
  readonly policyEdits: Queries;
  /** Administering users and their credentials. Nothing here waits for a policy edit. */
  readonly access: Queries;
  /** Signing in and out, and what users do to their own accounts. */
  readonly signIns: Queries;
  /** Credential look-ups, which a check waits for. */
  readonly lookups: Queries;
  /** The change feed, policy loads and last-seen times. */
  readonly feed: Queries;
  listen(listener: ChangeListener): void;
  close(): Promise<void>;
}

export const CHANGE_CHANNEL = 'antgate_change';

/** The database cannot be reached, which may pass. */
export function isUnavailable(error: unknown): boolean {
  return error instanceof AntgateError && error.code === 'database_unavailable';
}
