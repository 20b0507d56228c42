import type { App } from '../../http/fastify-app.ts';
import { readHistoryMark } from '../../store/import/later-revocations.ts';
import { sendText, untilClientLeaves } from '../api/answers.ts';
import type { Backend } from '../api/backend.ts';
import { DOWNLOAD, fileOf, PolicyFile, takingPolicyFiles, UPLOAD } from '../api/policy-files.ts';
import { route } from '../api/route.ts';
import { ExportQuery, ImportQuery, ImportReport } from './schemas.ts';

export function addTransferRoutes(app: App, backend: Backend): void {
  const { runJob } = backend;

  takingPolicyFiles(app, (files) => {
    files.post(
      '/import',
      route('import', 'Import a policy file', ImportReport, { ...UPLOAD, querystring: ImportQuery }),
      async (request, reply) => {
        const askedAt = await readHistoryMark(backend.database.main);
        const { credential } = backend.operatorOf(request);
        const { revision: expectedRevision, ...options } = request.query;
        const refusePasswords = credential?.kind === 'token';
        return sendText(
          reply,
          runJob(request, 'importFile', {
            ...options,
            file: fileOf(request),
            expectedRevision,
            refusePasswords,
            askedAt,
          }),
        );
      },
    );
  });

  app.get(
    '/export',
    route('export', 'The policy and the users, as a file', PolicyFile, { ...DOWNLOAD, querystring: ExportQuery }),
    (request, reply) => {
      const { format = 'yaml', passwords = false } = request.query;
      return sendText(reply, runJob(request, 'exportFile', { format, passwords }, untilClientLeaves(reply)), format);
    },
  );
}
