import type { VNode } from 'preact';
import type { User } from '../../admin/users/schemas.ts';
import { common } from '../ui/text.ts';
import { terms } from './text.ts';

/** Rows for a list of facts. */
export function UserDetails({ email, displayName }: Pick<User, 'email' | 'displayName'>): VNode {
  const none = <span class="soft">{common.none}</span>;
  return (
    <>
      <dt>{terms.displayName}</dt>
      <dd>{displayName ?? none}</dd>
      <dt>{terms.email}</dt>
      <dd>{email ?? none}</dd>
    </>
  );
}
