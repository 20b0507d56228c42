import { type ComponentChildren, createContext, type VNode } from 'preact';
import { useContext, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { ApiError } from '../api/request.ts';
import type { Action } from '../api/use-action.ts';
import { Failure, sentence } from './states.tsx';

const Refusal = createContext<Error | null>(null);

interface FormProps {
  readonly action: Action<[]>;
  readonly layout?: (content: VNode) => VNode;
  readonly children: ComponentChildren;
}

/** A refusal that names a field is shown at that field, and any other above the form. */
export function Form({ action, layout = (content) => <div class="stack">{content}</div>, children }: FormProps): VNode {
  const ref = useRef<HTMLFormElement>(null);
  const [atField, setAtField] = useState(false);
  useLayoutEffect(() => {
    const wrong = action.error && ref.current?.querySelector<HTMLElement>('[data-refused]');
    wrong?.focus();
    setAtField(Boolean(wrong));
  }, [action.error]);
  return (
    <form
      ref={ref}
      onInput={action.forget}
      onSubmit={(event) => {
        event.preventDefault();
        action.run();
      }}
    >
      <Refusal.Provider value={action.error}>
        {layout(
          <>
            {!atField && <Failure error={action.error} />}
            {children}
          </>,
        )}
      </Refusal.Provider>
    </form>
  );
}

export interface FieldProps {
  readonly label: string;
  /** The API's name for it. */
  readonly name?: string;
  readonly hint?: string;
  readonly error?: string | undefined;
  /** Shown in place of the hint. Unlike an error, it does not stop the form. */
  readonly warning?: string | undefined;
}

interface Control {
  readonly id: string;
  readonly name: string | undefined;
  readonly 'aria-invalid': boolean;
  readonly 'aria-describedby': string;
  readonly 'data-refused': true | undefined;
}

export function Field({
  label,
  name,
  hint,
  error,
  warning,
  children,
}: FieldProps & { children: (control: Control) => VNode }): VNode {
  const id = useId();
  const refusal = useContext(Refusal);
  const refused = refusal instanceof ApiError && name !== undefined && refusal.concerns(name);
  const wrong = refused ? refusal.message : error;
  const note = wrong ?? warning;
  return (
    <div class="field">
      <label class="field-label" for={id}>
        {label}
      </label>
      {children({
        id,
        name,
        'aria-invalid': Boolean(wrong),
        'aria-describedby': `${id}-note`,
        'data-refused': refused || undefined,
      })}
      <span id={`${id}-note`} class={`field-note${wrong ? ' wrong' : warning ? ' doubtful' : ''}`} aria-live="polite">
        {note ? sentence(note) : hint}
      </span>
    </div>
  );
}
