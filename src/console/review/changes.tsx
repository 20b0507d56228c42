import { Minus, Plus } from 'lucide';
import type { VNode } from 'preact';
import type { Change } from '../../admin/analysis/schemas.ts';
import { RequestLine } from '../parts/scenario.tsx';
import { terms } from '../parts/text.ts';
import { Some } from '../ui/some.tsx';
import { sentence } from '../ui/states.tsx';
import { Badge, Notice } from '../ui/surfaces.tsx';
import { text } from './text.ts';

/** A gain is the direction that can do harm unnoticed, so it is not green. */
function EffectBadge({ effect }: Pick<Change, 'effect'>): VNode {
  const gains = effect === 'gains';
  return (
    <Badge tone={gains ? 'warn' : 'bad'} icon={gains ? Plus : Minus}>
      {terms[effect]}
    </Badge>
  );
}

/** Gains first, and of each the certain ones first. */
export function Changes({ changes }: { changes: readonly Change[] }): VNode {
  if (changes.length === 0) return <Notice tone="good">{text.noChange}</Notice>;
  const ranked = changes.toSorted((a, b) => Number(b.certain) - Number(a.certain));
  const gains = ranked.filter(({ effect }) => effect === 'gains');
  const losses = ranked.filter(({ effect }) => effect === 'loses');
  return (
    <>
      <p class="soft small">
        {text.gains(gains.length)} · {text.losses(losses.length)}
      </p>
      <Some items={[...gains, ...losses]}>{(change) => <ChangeItem change={change} />}</Some>
    </>
  );
}

function ChangeItem({
  change: { effect, certain, kind, who, users, example, cause, doubt, message },
}: {
  change: Change;
}): VNode {
  return (
    <div class="change">
      <EffectBadge effect={effect} />
      <div>
        {kind === 'access' ? (
          <>
            <div class="row">
              <strong>{sentence(who)}</strong>
              <span class="soft small">{text.example}</span>
              <RequestLine scenario={example} />
              {users > 0 && <Badge>{text.users(users)}</Badge>}
            </div>
            <p class="soft small">{sentence(cause)}</p>
          </>
        ) : (
          <p>{sentence(message)}</p>
        )}
        {!certain && (
          <p class="soft small">
            <Badge>{text.uncertain}</Badge> {doubt}
          </p>
        )}
      </div>
    </div>
  );
}
