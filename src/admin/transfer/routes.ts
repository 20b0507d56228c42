import type { FastifyRequest } from 'fastify';
import Type from 'typebox';
import { LIMITS } from '../../base/limits.ts';
import type { App } from '../../http/fastify-app.ts';
import { HttpError } from '../../http/http-error.ts';
import { DiffQuery, Preview } from '../analysis/schemas.ts';
import { sendText, untilClientLeaves } from '../api/answers.ts';
import type { Backend } from '../api/backend.ts';
import { question, route } from '../api/route.ts';
import { CandidateExportQuery, CandidateQuery, ShadowAnswer } from '../shadow/schemas.ts';
import { ExportQuery, ImportQuery, ImportReport } from './schemas.ts';

/** None of these can be sent by another site's form. */
const FILE_TYPES = ['application/yaml', 'application/json', 'application/octet-stream'];
const HOW_TO_SEND = `send a policy file as the body, with the Content-Type ${FILE_TYPES.join(' or ')}`;
const PolicyFile = Type.Unknown({ description: 'A policy file' });

/** The routes that take or give a whole policy file. Its bytes go to a job as they came. */
export function addPolicyFileRoutes(root: App, backend: Backend): void {
  const { runJob } = backend;
  const upload = { body: PolicyFile, consumes: FILE_TYPES };
  const download = { produces: ['application/yaml', 'application/json'] };

  root.register(async (app: App) => {
    app.removeAllContentTypeParsers();
    app.addContentTypeParser(FILE_TYPES, { parseAs: 'buffer' }, async (_: unknown, body: Buffer) => body);
    app.addContentTypeParser('*', () => Promise.reject(new HttpError(415, 'unsupported_media_type', HOW_TO_SEND)));
    app.addHook('onRoute', (options) => {
      options.bodyLimit = LIMITS.policyBytes;
    });

    app.post(
      '/import',
      route('import', 'Import a policy file', ImportReport, { ...upload, querystring: ImportQuery }),
      (request, reply) => {
        const { credential } = backend.operatorOf(request);
        const { revision: expectedRevision, ...options } = request.query;
        const refusePasswords = credential?.kind === 'token';
        return sendText(
          reply,
          runJob(request, 'importFile', { ...options, file: fileOf(request), expectedRevision, refusePasswords }),
        );
      },
    );

    app.post(
      '/diff',
      question('diff', 'Who would gain or lose access by importing a file', Preview, {
        ...upload,
        querystring: DiffQuery,
      }),
      (request, reply) =>
        sendText(
          reply,
          runJob(
            request,
            'diffFile',
            { lint: false, ...request.query, file: fileOf(request) },
            untilClientLeaves(reply),
          ),
        ),
    );

    app.put(
      '/shadow',
      route('storeCandidate', 'Store a candidate, in place of any other', ShadowAnswer, {
        ...upload,
        querystring: CandidateQuery,
      }),
      (request, reply) => {
        const { sampleRate = 1 } = request.query;
        return sendText(reply, runJob(request, 'storeCandidateFile', { file: fileOf(request), sampleRate }));
      },
    );

    app.get(
      '/export',
      route('export', 'The policy and the users, as a file', PolicyFile, { ...download, querystring: ExportQuery }),
      (request, reply) => {
        const { format = 'yaml', passwords = false } = request.query;
        return sendText(reply, runJob(request, 'exportFile', { format, passwords }, untilClientLeaves(reply)), format);
      },
    );

    app.get(
      '/shadow/export',
      route('exportCandidate', 'The candidate, as a file', PolicyFile, {
        ...download,
        querystring: CandidateExportQuery,
      }),
      (request, reply) => {
        const { format = 'yaml' } = request.query;
        return sendText(reply, runJob(request, 'exportCandidate', { format }, untilClientLeaves(reply)), format);
      },
    );
  });
}

function fileOf({ body }: FastifyRequest): Uint8Array {
  if (body instanceof Uint8Array) return body;
  throw new HttpError(400, 'bad_request', HOW_TO_SEND);
}
