import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Rule } from '../../../admin/rules/schemas.ts';
import { RuleTarget } from '../../parts/rule-parts.tsx';
import { terms } from '../../parts/text.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { TextField } from '../../ui/inputs.tsx';
import { common } from '../../ui/text.ts';
import { parsePosition } from './draft.ts';
import { text } from './text.ts';

interface MoveProps {
  readonly rule: Rule;
  readonly total: number;
  readonly onMove: (rule: Rule, position: number) => void;
  readonly onClose: () => void;
}

/** For a move that is too far to drag. */
export function MoveDialog({ rule, total, onMove, onClose }: MoveProps): VNode {
  const [typed, setTyped] = useState('');
  const position = parsePosition(typed, total);
  const range = text.positionRange(total);
  return (
    <Dialog
      title={text.move(rule.position)}
      onClose={onClose}
      action={{
        label: common.review,
        disabled: position === null,
        run: async () => position && onMove(rule, position),
      }}
    >
      <RuleTarget rule={rule} />
      <TextField
        label={terms.position}
        value={typed}
        onChange={setTyped}
        hint={range}
        error={typed !== '' && position === null ? range : undefined}
      />
    </Dialog>
  );
}
