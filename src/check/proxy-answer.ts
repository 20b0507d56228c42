/** What a proxy is told, over HTTP or gRPC. A denial may reach the client, so it names no rule or role. */
export interface ProxyAnswer {
  readonly status: 200 | 302 | 401 | 403 | 503;
  /** Names and values in turn, one character for each byte. */
  readonly headers: readonly string[];
  /** The client's headers that Envoy must keep from the app. */
  readonly remove?: readonly string[];
  readonly body: string;
}
