import type { ErrorAnswer } from '../../admin/api/schemas.ts';
import { AntgateError } from '../../base/errors.ts';
import { PolicyFileError } from '../../policy/file/policy-file-error.ts';
import type { PolicyUpload } from '../input/read-policy-argument.ts';

export interface Outgoing {
  readonly method: string;
  readonly headers: Record<string, string>;
  readonly body?: Buffer;
}

export interface Incoming {
  readonly status: number;
  readonly text: string;
}

/** Carries one request to the admin API, over the network or inside this process. */
export type Send = (path: string, request: Outgoing) => Promise<Incoming>;

interface Parts {
  readonly query?: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly json?: object;
  readonly file?: PolicyUpload;
}

/** The admin API as commands use it. A refusal is thrown with the API's own code and message. */
export class AdminClient {
  readonly #send: Send;

  constructor(send: Send) {
    this.#send = send;
  }

  async call<Answer>(method: string, path: string, parts: Parts = {}): Promise<Answer> {
    const text = await this.text(method, path, parts);
    const answer = parseJson(text);
    if (answer === undefined) throw notAntgate('something other than JSON');
    return answer as Answer;
  }

  async text(method: string, path: string, { query = {}, json, file }: Parts = {}): Promise<string> {
    const search = new URLSearchParams();
    for (const [name, value] of Object.entries(query)) if (value !== undefined) search.set(name, String(value));
    const body = file?.bytes ?? (json && Buffer.from(JSON.stringify(json)));
    const { status, text } = await this.#send(search.size > 0 ? `${path}?${search}` : path, {
      method,
      headers: body ? { 'content-type': file ? 'application/octet-stream' : 'application/json' } : {},
      body,
    });
    if (status >= 200 && status < 300) return text;
    const error = (parseJson(text) as Partial<ErrorAnswer> | null | undefined)?.error;
    if (typeof error?.code !== 'string' || typeof error.message !== 'string') throw notAntgate(`HTTP ${status}`);
    if (error.code === 'no_route') {
      throw new AntgateError(
        error.code,
        'the server has no such route; if it has an --auth-prefix, end --server with that',
      );
    }
    // The API does not know the file's name.
    if (file && error.code === 'bad_policy_file' && error.problems)
      throw new PolicyFileError(file.name, error.problems);
    throw new AntgateError(error.code, error.message);
  }
}

export function notAntgate(answer: string): AntgateError {
  return new AntgateError(
    'bad_answer',
    `the server answered ${answer}, which is not from antgate's admin API; check --server, and any proxy on the way`,
  );
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
