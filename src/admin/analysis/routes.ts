import type { App } from '../../http/fastify-app.ts';
import { sendText, untilClientLeaves } from '../api/answers.ts';
import type { Backend } from '../api/backend.ts';
import { fileOf, takingPolicyFiles, UPLOAD } from '../api/policy-files.ts';
import { question, route } from '../api/route.ts';
import { DiffQuery, LintAnswer, PendingEdit, Preview, PreviewQuery } from './schemas.ts';

export function addAnalysisRoutes(app: App, { runJob }: Backend): void {
  app.get('/lint', route('lint', 'Mistakes in the live policy', LintAnswer), (request, reply) =>
    sendText(reply, runJob(request, 'lintLive', {}, untilClientLeaves(reply))),
  );

  app.post(
    '/preview',
    question('preview', 'Who would gain or lose access by an edit; saves nothing', Preview, {
      querystring: PreviewQuery,
      body: PendingEdit,
    }),
    (request, reply) => {
      const input = { edit: request.body, lint: request.query.lint ?? false };
      return sendText(reply, runJob(request, 'previewEdit', input, untilClientLeaves(reply)));
    },
  );

  takingPolicyFiles(app, (files) => {
    files.post(
      '/diff',
      question('diff', 'Who would gain or lose access by importing a file', Preview, {
        ...UPLOAD,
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
  });
}
