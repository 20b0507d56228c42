import { execFile } from 'node:child_process';
import { Agent } from 'node:http';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { clientFor, scratchFile } from '../../test/support/antgate.ts';
import type { Program } from '../cores.ts';
import type { Question } from '../workloads.ts';
import { CONNECTIONS, type Contender, requireEvenAnswers } from './contender.ts';

export interface Call {
  readonly method: string;
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: string;
}

interface Answer {
  readonly status: number;
  /** Must be in the body. */
  readonly text: string;
}

export interface HttpServerUnderTest {
  readonly name: string;
  readonly rules: number | null;
  readonly program: Program;
  readonly port: number;
  readonly questions: readonly Question[];
  readonly callFor: (question: Question) => Call;
  readonly connections?: number;
  readonly allow?: Answer;
  readonly deny?: Answer;
}

const SCRIPT = fileURLToPath(new URL('ask.lua', import.meta.url));

export function jsonCall(path: string, body: object): Call {
  return { method: 'POST', path, headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) };
}

/** Loads the server with wrk. One with no rules is a baseline, and allows everything. */
export function httpContender(server: HttpServerUnderTest): Contender {
  const { name, rules, program, port, questions, callFor, connections = CONNECTIONS } = server;
  const { allow = { status: 200, text: '' }, deny = { status: 403, text: '' } } = server;
  const requests = scratchFile(questions.map((question) => wireFormOf(callFor(question))).join('\0'), 'requests');
  const agent = new Agent({ keepAlive: true, timeout: 2000 });
  return {
    name,
    rules,
    program,
    questions: questions.length,
    async verify(index) {
      const question = questions[index] as Question;
      const { path, ...call } = callFor(question);
      const { status, text } = await clientFor(port).send(path, { ...call, agent });
      const expected = question.allowed || rules === null ? allow : deny;
      if (status !== expected.status || !text.includes(expected.text)) {
        throw new Error(`${name} answered ${JSON.stringify(question)} with ${status} ${text}`);
      }
    },
    async load(seconds, first) {
      const settings = ['-t1', `-c${connections}`, `-d${seconds}s`, '--timeout', '30s', '-s', SCRIPT];
      const script = [requests, first, allow.status, allow.text, deny.status, deny.text].map(String);
      const { stdout } = await promisify(execFile)('wrk', [...settings, `http://127.0.0.1:${port}`, '--', ...script]);
      const { answers, ...round } = JSON.parse(stdout.slice(stdout.lastIndexOf('{')));
      requireEvenAnswers(name, rules === null, answers, connections);
      return round;
    },
  };
}

function wireFormOf({ method, path, headers, body = '' }: Call): string {
  const length = body === '' ? {} : { 'Content-Length': Buffer.byteLength(body) };
  const lines = Object.entries({ Host: 'localhost', ...headers, ...length }).map(
    ([name, value]) => `${name}: ${value}`,
  );
  return `${method} ${path} HTTP/1.1\r\n${lines.join('\r\n')}\r\n\r\n${body}`;
}
