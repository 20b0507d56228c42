/** What a visitor is shown, by one of antgate's routes or through a proxy. */
export interface Page {
  /** On one line, so that a header can carry it. */
  readonly html: string;
  readonly contentSecurityPolicy: string;
}
