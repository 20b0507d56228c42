import type { VNode } from 'preact';
import type { ImportReport } from '../../../admin/transfer/schemas.ts';
import { formatNumber } from '../../frame/translate.ts';
import { EditBadge } from '../../parts/revision-changes.tsx';
import { type edits, entities } from '../../parts/text.ts';
import { Some } from '../../ui/some.tsx';
import { sentence } from '../../ui/states.tsx';
import { Notice } from '../../ui/surfaces.tsx';
import { text } from './text.ts';

type Group = readonly [entity: keyof typeof entities, edit: keyof typeof edits, subjects: readonly string[]];

/** What a dry run says that the import would write. */
export function ImportSummary({ report }: { report: ImportReport }): VNode {
  const groups = groupsOf(report).filter(([, , subjects]) => subjects.length > 0);
  return (
    <>
      {!report.changed && <p>{text.same}</p>}
      {groups.map(([entity, edit, subjects]) => (
        <details key={`${entity} ${edit}`} open={entity === 'user' && edit === 'removed'}>
          <summary>
            <EditBadge edit={edit} /> {entities[entity]} × {formatNumber(subjects.length)}
          </summary>
          <Some items={subjects}>{(subject) => <code>{subject}</code>}</Some>
        </details>
      ))}
      {report.users.passwordsKept > 0 && <p class="soft small">{text.passwordsKept(report.users.passwordsKept)}</p>}
      {report.warnings.length > 0 && (
        <Notice tone="warn">
          <Some items={report.warnings} first={3}>
            {sentence}
          </Some>
        </Notice>
      )}
    </>
  );
}

function groupsOf({ settings, hierarchy, roles, rules, users }: ImportReport): Group[] {
  return [
    [
      'settings',
      'changed',
      settings.map(({ name, from, to }) => `${name}: ${JSON.stringify(from)} → ${JSON.stringify(to)}`),
    ],
    ...(['added', 'changed', 'moved', 'removed'] as const).map(
      (edit): Group => ['menu', edit, rules[edit].map(({ position, pattern }) => `${position}. ${pattern}`)],
    ),
    ...(['added', 'removed'] as const).map(
      (edit): Group => ['role_inheritance', edit, hierarchy[edit].map(({ higher, lower }) => `${higher} > ${lower}`)],
    ),
    ['role', 'added', roles.added],
    ['role', 'changed', roles.relabelled],
    ['user', 'added', users.added],
    ['user', 'changed', users.changed.map(({ username, fields }) => `${username}: ${fields.join(', ')}`)],
    ['user', 'removed', users.removed],
  ];
}
