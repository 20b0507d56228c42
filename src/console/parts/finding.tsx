import type { VNode } from 'preact';
import type { Finding } from '../../admin/analysis/schemas.ts';
import { sentence } from '../ui/states.tsx';
import { Notice } from '../ui/surfaces.tsx';
import { RuleLink } from './rule-parts.tsx';
import { explainLink } from './scenario.tsx';
import { findingTitles, terms } from './text.ts';

const SEVERITY_TONES = { error: 'bad', warning: 'warn', info: 'neutral' } as const;
const MAX_LINKS = 5;

/** `unsaved` is for a finding in a policy that is only proposed, where links would lead to the wrong rules. */
export function FindingNotice({ finding, unsaved }: { finding: Finding; unsaved?: boolean }): VNode {
  const { code, severity, position, message, fix, related = [], example } = finding;
  const title = findingTitles[code as keyof typeof findingTitles] ?? code;
  return (
    <div class="finding">
      <Notice
        tone={SEVERITY_TONES[severity]}
        title={`${unsaved && position ? `${terms.ruleAt(position)} · ` : ''}${title} ·`}
      >
        {sentence(message)}
        <p class="soft">
          {terms.fix} {fix}
          {!unsaved && related.slice(0, MAX_LINKS).map((rule) => <RuleLink key={rule.id} {...rule} />)}
          {!unsaved && example && <a href={explainLink(example)}>{terms.explain}</a>}
        </p>
      </Notice>
    </div>
  );
}
