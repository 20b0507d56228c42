export const PROXY_NAMES = ['nginx', 'caddy', 'envoy', 'traefik'] as const;
export type ProxyName = (typeof PROXY_NAMES)[number];

export interface InitOptions {
  readonly proxy: ProxyName;
  readonly app: URL;
  readonly port?: number;
  readonly antgatePort?: number;
}

/** Where everything listens. */
export interface Addresses {
  readonly proxyPort: number;
  readonly antgatePort: number;
  /** Only for a proxy that asks over gRPC. */
  readonly grpcPort: number | null;
  /** An IPv6 address is in brackets. */
  readonly appHost: string;
  readonly appPort: number;
}
