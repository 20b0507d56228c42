export interface CheckOptions {
  readonly policy: string;
  readonly plugin?: string;
  readonly user?: string;
  readonly authorities?: string[];
  readonly remembered?: boolean;
  readonly host?: string;
  readonly ip?: string;
  readonly json?: boolean;
  readonly batch?: boolean;
}
