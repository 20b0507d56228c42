import { Bot } from 'lucide';
import type { VNode } from 'preact';
import type { User } from '../../../admin/users/schemas.ts';
import { Badge } from '../../ui/surfaces.tsx';
import { text } from './text.ts';

export function UserStatus({ enabled, locked, hasPassword }: User): VNode {
  return (
    <span class="chips">
      {enabled && !locked && <Badge tone="good">{text.active}</Badge>}
      {locked && <Badge tone="bad">{text.locked}</Badge>}
      {!enabled && <Badge tone="warn">{text.disabled}</Badge>}
      {!hasPassword && <Badge icon={Bot}>{text.service}</Badge>}
    </span>
  );
}
