import { useMemo } from 'preact/hooks';
import type { Finding, LintAnswer } from '../../../admin/analysis/schemas.ts';
import type { RulePage } from '../../../admin/rules/schemas.ts';
import { get } from '../../api/request.ts';
import { type Loaded, useLoaded } from '../../api/use-loaded.ts';

export interface RuleFindings {
  readonly lint: Loaded<unknown>;
  readonly byRule: ReadonlyMap<number, readonly Finding[]>;
}

/** The rules are shown without waiting for lint. Findings of another revision would name the wrong positions. */
export function useFindings({ revision }: RulePage): RuleFindings {
  const lint = useLoaded((signal) => get<LintAnswer>('/lint', {}, signal), [revision]);
  const byRule = useMemo(() => {
    const findings = lint.value && lint.value.revision >= revision ? lint.value.findings : [];
    return Map.groupBy(
      findings.filter(({ id }) => id !== undefined),
      ({ id }) => id as number,
    );
  }, [lint.value, revision]);
  return { lint, byRule };
}
