import pg from 'pg';
import { AntgateError, messageOf } from '../../base/errors.ts';

export const AUTH_METHODS = ['none', 'password', 'md5', 'scram-sha-256', 'gss', 'sspi', 'oauth'] as const;

export interface AuthDemands {
  readonly enableChannelBinding: boolean;
  /** The name of the option that requires channel binding. */
  readonly bindingRequiredBy: string | undefined;
  readonly methods: { readonly allowed: readonly string[]; readonly by: string } | undefined;
}

export interface PostgresConfig extends pg.ClientConfig, AuthDemands {
  readonly enableChannelBinding: boolean;
  readonly tlsBecause: string | undefined;
}

/** The driver's client, which would give its password to any server that asks, held to what the URL demands. */
export class PostgresClient extends pg.Client {
  readonly #config: PostgresConfig;
  #refusal: AntgateError | undefined;
  #scramBegun = false;
  #authenticated = false;

  constructor(config?: pg.ClientConfig) {
    super(config);
    this.#config = config as PostgresConfig;
    // These come before the driver's own listeners, so that the connection is closed before it answers.
    this.connection
      .on('authenticationCleartextPassword', () => this.#asked('password'))
      .on('authenticationMD5Password', () => this.#asked('md5'))
      .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) =>
        this.#asked('scram-sha-256', Boolean(this.#config.ssl) && mechanisms.includes('SCRAM-SHA-256-PLUS')),
      )
      .on('authenticationSASLFinal', () => {
        this.#authenticated = this.#scramBegun;
      });
  }

  override connect(): Promise<pg.Client>;
  override connect(callback: (error: Error) => void): void;
  override connect(callback?: (error: Error) => void): Promise<pg.Client> | undefined {
    if (!callback) return this.#connect();
    this.#connect().then(() => (callback as () => void)(), callback);
    return undefined;
  }

  async #connect(): Promise<pg.Client> {
    try {
      await super.connect();
    } catch (error) {
      throw this.#refusal ?? this.#explained(error);
    }
    // A server may also ask for nothing, or break off SCRAM before it has proved itself.
    if (!this.#authenticated) this.#asked('none');
    if (!this.#refusal) return this;
    this.on('error', () => {});
    throw this.#refusal;
  }

  #asked(method: (typeof AUTH_METHODS)[number], bound = false): void {
    const { bindingRequiredBy, methods } = this.#config;
    const offer =
      method === 'none' ? 'the server did not authenticate' : `the server asks for ${method} authentication`;
    if (bindingRequiredBy && !bound)
      this.#refuse(`${bindingRequiredBy}=require needs SCRAM over TLS, but ${offer} without channel binding`);
    else if (methods && !methods.allowed.includes(method)) this.#refuse(`${offer}, which ${methods.by} does not allow`);
    this.#scramBegun = method === 'scram-sha-256';
    this.#authenticated = !this.#scramBegun;
  }

  #refuse(why: string): void {
    this.#refusal ??= new AntgateError('database_refused', why);
    this.connection.stream.destroy();
  }

  #explained(error: unknown): unknown {
    const message = messageOf(error);
    if (error instanceof pg.DatabaseError || !/certificate|SSL|SASL|CRL/i.test(message)) return error;
    const { tlsBecause } = this.#config;
    const hint = tlsBecause && !message.includes('SASL') ? ` (TLS is set by ${tlsBecause})` : '';
    return new AntgateError('database_refused', `${message.trim()}${hint}`, { cause: error });
  }
}
