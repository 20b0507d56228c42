import { type ClientHttp2Session, connect } from 'node:http2';
import { decoder, encoder } from '../../src/check/grpc/messages.ts';
import type { Program } from '../cores.ts';
import { quantile } from '../report.ts';
import type { Question } from '../workloads.ts';
import { CONNECTIONS, type Contender, type Round } from './contender.ts';

export interface GrpcServerUnderTest {
  readonly name: string;
  readonly rules: number | null;
  readonly program: Program;
  readonly port: number;
  readonly questions: readonly Question[];
  readonly token: string;
}

const HEADERS = {
  ':method': 'POST',
  ':path': '/envoy.service.auth.v3.Authorization/Check',
  'content-type': 'application/grpc',
  te: 'trailers',
};
const FRAME_HEAD = 5;
/** On one alone, client and server would take turns, and neither core would be full. */
const SESSIONS = 4;
const [OK, PERMISSION_DENIED] = [0, 7];

const encode = encoder('CheckRequest');
const decode = decoder<{ status: { code: number } | null }>('CheckResponse');

/** wrk has no HTTP/2. Like Envoy's workers, this shares a few connections among its calls; each answer is checked. */
export function grpcContender({ name, rules, program, port, questions, token }: GrpcServerUnderTest): Contender {
  const frames = questions.map((question) => frameOf(question, token));
  const sessions = Array.from({ length: SESSIONS }, () => connect(`http://127.0.0.1:${port}`).on('error', () => {}));
  const verify = async (index: number, lane = 0): Promise<void> => {
    const question = questions[index] as Question;
    const code = await check(sessions[lane % SESSIONS], frames[index] as Buffer);
    if (code !== (question.allowed || rules === null ? OK : PERMISSION_DENIED)) {
      throw new Error(`${name} answered ${JSON.stringify(question)} with the code ${code}`);
    }
  };
  async function load(seconds: number, first: number): Promise<Round> {
    const latencies: number[] = [];
    const start = performance.now();
    let next = first;
    const keepAsking = async (_: unknown, lane: number): Promise<void> => {
      for (let sent = start; sent < start + seconds * 1000; sent = performance.now()) {
        await verify(next++ % questions.length, lane);
        latencies.push(performance.now() - sent);
      }
    };
    await Promise.all(Array.from({ length: CONNECTIONS }, keepAsking));
    const perSecond = (latencies.length / (performance.now() - start)) * 1000;
    return { perSecond, p99Ms: quantile(latencies, 0.99), maxMs: quantile(latencies, 1) };
  }
  return { name, rules, program, questions: questions.length, verify, load };
}

function check(session: ClientHttp2Session, frame: Buffer): Promise<number | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    session
      .request(HEADERS)
      .on('error', reject)
      .on('data', (chunk) => chunks.push(chunk))
      .on('end', () => resolve(decode(Buffer.concat(chunks).subarray(FRAME_HEAD))?.status?.code))
      .end(frame);
  });
}

function frameOf({ method, uri }: Question, token: string): Buffer {
  const headers = Object.entries({ ':path': uri, accept: '*/*', cookie: `antgate_session=${token}` });
  const http = {
    method,
    path: Buffer.from(uri),
    host: 'app.example.com',
    scheme: 'https',
    headers: headers.map(([key, value]) => ({ key, value: Buffer.from(value) })),
  };
  const source = { address: { socketAddress: { address: '192.0.2.7' } } };
  const message = encode({ attributes: { source, request: { http } } });
  const head = Buffer.alloc(FRAME_HEAD);
  head.writeUInt32BE(message.length, 1);
  return Buffer.concat([head, message]);
}
