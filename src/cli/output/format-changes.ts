import type { Change } from '../../analysis/diff/change.ts';
import { remember } from '../../base/remember.ts';
import type { PolicyFile } from '../../policy/file/read-policy-file.ts';
import { counted, markOf, placeOfRule } from './report.ts';
import { paint, printable } from './terminal.ts';

type Summarised = Pick<Change, 'effect' | 'certain' | 'message' | 'cause'>;

const BEFORE_ANY_RULE = 0;
const NO_RULE = Number.MAX_SAFE_INTEGER;

/** Each change under the rule of the new file that now decides it, in that file's order. */
export function formatChanges(changes: readonly Change[], file: PolicyFile): string {
  if (changes.length === 0) return 'no change';
  const byPosition = new Map<number, Change[]>();
  for (const change of changes) {
    const position = change.newRule?.position ?? (change.unmatched ? NO_RULE : BEFORE_ANY_RULE);
    remember(byPosition, position, () => []).push(change);
  }
  const sections = [...byPosition]
    .sort(([left], [right]) => left - right)
    .map(([position, own]) => [paint('bold', printable(headingOf(position, file))), ...own.map(lineOf)].join('\n'));
  return [...sections, summaryOf(changes)].join('\n\n');
}

/** For an edit that is in no file. */
export function listChanges(changes: readonly Summarised[]): string {
  return changes.length === 0
    ? "no change in anyone's access"
    : [...changes.map(lineOf), summaryOf(changes)].join('\n');
}

function headingOf(position: number, file: PolicyFile): string {
  if (position === BEFORE_ANY_RULE) return `${file.name}: apart from the rules`;
  if (position === NO_RULE)
    return `${file.name}: where no rule matches (unmatched: ${file.document.settings.unmatched})`;
  return placeOfRule(file, position);
}

function lineOf({ effect, certain, message, cause }: Summarised): string {
  const reason = printable(`(${cause})`);
  const text = printable(message).replace(reason, () => paint('dim', reason));
  return `  ${certain ? markOf(effect) : paint('yellow', '?')} ${text}`;
}

function summaryOf(changes: readonly Summarised[]): string {
  const gains = changes.filter(({ effect }) => effect === 'gains').length;
  const doubtful = changes.filter(({ certain }) => !certain).length;
  return `${counted(gains, 'gain')}, ${counted(changes.length - gains, 'loss', 'losses')}${doubtful > 0 ? `; ${doubtful} not certain` : ''}`;
}
