import { Pause, Play, ShieldCheck } from 'lucide';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Denial, DenialPage } from '../../../admin/decisions/schemas.ts';
import { usePaged } from '../../api/use-paged.ts';
import { titles } from '../../frame/text.ts';
import { translated } from '../../frame/translate.ts';
import { RuleLink } from '../../parts/rule-parts.tsx';
import { callerName, ExplainButton, RequestLine } from '../../parts/scenario.tsx';
import { reasons, terms } from '../../parts/text.ts';
import { Button } from '../../ui/button.tsx';
import { SearchBox } from '../../ui/inputs.tsx';
import { Empty } from '../../ui/states.tsx';
import { Badge, Page } from '../../ui/surfaces.tsx';
import { Pages, Table } from '../../ui/table.tsx';
import { common } from '../../ui/text.ts';
import { Time } from '../../ui/time.tsx';

const text = translated({
  about: [
    'The latest requests that this server refused, without their queries. Each replica keeps its own. To find the one that a visitor saw, on any replica, search for its reference.',
    '本实例最近拒绝的请求（不含查询参数）。每个副本各自记录。搜索访客提供的编号，可找到任一副本上的对应记录。',
  ],
  why: ['Why', '原因'],
  reference: ['Reference', '编号'],
  pause: ['Pause', '暂停刷新'],
  resume: ['Resume', '继续刷新'],
  empty: ['Nothing has been denied', '暂无被拒绝的请求'],
  emptyHint: [
    'Denials since this server started appear here as they happen.',
    '本实例启动以来被拒绝的请求会实时显示在这里。',
  ],
});

const REFRESH_MS = 3000;

export function DenialsScreen(): VNode {
  const [paused, setPaused] = useState(false);
  const paged = usePaged<DenialPage>('/denials', { everyMs: paused ? undefined : REFRESH_MS });
  return (
    <Page title={titles.denials} about={text.about}>
      <div class="card">
        <div class="card-head">
          <SearchBox label={common.search} value={paged.search} onChange={paged.setSearch} />
          <Button compact icon={paused ? Play : Pause} onClick={() => setPaused(!paused)}>
            {paused ? text.resume : text.pause}
          </Button>
        </div>
        <Pages paged={paged} empty={<Empty icon={ShieldCheck} tone="good" title={text.empty} hint={text.emptyHint} />}>
          {({ items }) => (
            <Table
              rows={items}
              columns={[
                [terms.request, ({ request }) => <RequestLine scenario={request} />],
                [
                  terms.caller,
                  ({ request }) => (
                    <div>
                      {callerName(request)} <p class="soft small">{request.ip}</p>
                    </div>
                  ),
                ],
                [text.why, (denial) => <Why {...denial} />],
                [terms.when, ({ at }) => <Time at={at} />],
                [text.reference, ({ reference }) => <code class="soft">{reference}</code>],
              ]}
              actions={({ request }) => <ExplainButton request={request} />}
            />
          )}
        </Pages>
      </div>
    </Page>
  );
}

function Why({ status, reason, rule }: Denial): VNode {
  return (
    <div>
      <Badge tone={status === 401 ? 'warn' : 'bad'}>{status}</Badge> {reasons[reason]}
      {rule && (
        <p class="small">
          <RuleLink {...rule} /> <code class="soft">{rule.pattern}</code>
        </p>
      )}
    </div>
  );
}
