import { Search, X } from 'lucide';
import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { Field, type FieldProps } from './form.tsx';
import { Icon } from './icon.tsx';
import { Badge } from './surfaces.tsx';
import { common } from './text.ts';

interface Bound<T> {
  readonly value: T;
  readonly onChange: (value: T) => void;
}

interface TextProps extends FieldProps, Bound<string> {
  readonly placeholder?: string;
  readonly mono?: boolean;
  readonly required?: boolean;
  readonly suggestions?: readonly string[];
  /** Makes it a password field, and tells a password manager which. */
  readonly password?: 'current-password' | 'new-password';
}

const VERBATIM = { autocapitalize: 'none', spellcheck: false, autocomplete: 'off' } as const;
const MAX_SUGGESTIONS = 50;

export function TextField({
  value,
  onChange,
  placeholder,
  mono,
  required,
  suggestions,
  password,
  ...field
}: TextProps): VNode {
  const list = useId();
  const shared = { ...VERBATIM, class: mono ? 'input mono' : 'input', value, placeholder, required };
  const onInput = (event: { currentTarget: HTMLInputElement }): void => onChange(event.currentTarget.value);
  return (
    <Field {...field}>
      {(control) =>
        password ? (
          <input {...control} {...shared} type="password" autocomplete={password} onInput={onInput} />
        ) : suggestions ? (
          <>
            <input {...control} {...shared} list={list} onInput={onInput} />
            <Suggestions id={list} names={suggestions} typed={value} />
          </>
        ) : (
          <input {...control} {...shared} onInput={onInput} />
        )
      }
    </Field>
  );
}

function Suggestions({ id, names, typed }: { id: string; names: readonly string[]; typed: string }): VNode {
  const fitting = names.filter((name) => name.toLowerCase().includes(typed.toLowerCase()));
  return (
    <datalist id={id}>
      {fitting.slice(0, MAX_SUGGESTIONS).map((name) => (
        <option key={name} value={name} />
      ))}
    </datalist>
  );
}

interface NamesProps extends FieldProps, Bound<readonly string[]> {
  readonly placeholder?: string;
  readonly suggestions?: readonly string[];
  /** What ends a name besides Enter. A pattern may hold a comma. */
  readonly separator?: RegExp;
  /** Also sees what is being typed, since the click that makes that count may be the one that saves it. */
  readonly warningAbout?: (names: readonly string[]) => string | undefined;
}

/** A list of names, typed or picked one at a time. What is typed counts as soon as the focus leaves. */
export function NamesField({
  value,
  onChange,
  placeholder,
  suggestions = [],
  separator = /[,，]/,
  warningAbout,
  ...field
}: NamesProps): VNode {
  const list = useId();
  const [typed, setTyped] = useState('');
  function add(text: string): void {
    const names = text
      .split(separator)
      .map((name) => name.trim())
      .filter(Boolean);
    if (names.length > 0) onChange([...new Set([...value, ...names])]);
    setTyped('');
  }
  const begun = typed.trim();
  const isFinished = begun !== '' && !suggestions.some((name) => name.startsWith(begun));
  return (
    <Field {...field} warning={field.warning ?? warningAbout?.(isFinished ? [...value, begun] : value)}>
      {(control) => (
        <div class="input names">
          {value.map((name) => (
            <Chip key={name} name={name} onRemove={() => onChange(value.filter((other) => other !== name))} />
          ))}
          <input
            {...control}
            {...VERBATIM}
            list={list}
            value={typed}
            placeholder={value.length === 0 ? placeholder : undefined}
            onInput={({ currentTarget: { value: text }, inputType }) => {
              const picked = (inputType ?? 'insertReplacementText') === 'insertReplacementText';
              if (picked || separator.test(text)) add(text);
              else setTyped(text);
            }}
            onBlur={() => add(typed)}
            onKeyDown={(event) => {
              if (event.isComposing) return;
              if (event.key === 'Backspace' && typed === '') onChange(value.slice(0, -1));
              if (event.key !== 'Enter' || typed === '') return;
              event.preventDefault();
              add(typed);
            }}
          />
          <Suggestions id={list} names={suggestions.filter((name) => !value.includes(name))} typed={typed} />
        </div>
      )}
    </Field>
  );
}

interface SelectProps<T> extends FieldProps, Bound<T> {
  readonly options: readonly (readonly [value: T, label: string])[];
}

export function SelectField<T extends string>({ value, onChange, options, ...field }: SelectProps<T>): VNode {
  return (
    <Field {...field}>
      {(control) => (
        <select {...control} class="input" value={value} onChange={(event) => onChange(event.currentTarget.value as T)}>
          {options.map(([option, label]) => (
            <option key={option} value={option}>
              {label}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

/** A checkbox, or with `group` one of a set of radio buttons. */
export function Choice({
  label,
  hint,
  group,
  value,
  onChange,
}: Bound<boolean> & { label: string; hint?: string; group?: string }): VNode {
  const id = useId();
  const shared = {
    id,
    checked: value,
    onChange: (event: { currentTarget: HTMLInputElement }) => onChange(event.currentTarget.checked),
  };
  return (
    <label class="choice" for={id}>
      {group ? <input {...shared} type="radio" name={group} /> : <input {...shared} type="checkbox" />}
      <span>
        {label}
        {hint && <small>{hint}</small>}
      </span>
    </label>
  );
}

export function SearchBox({ label, value, onChange }: Bound<string> & { label: string }): VNode {
  return (
    <div class="search">
      <Icon of={Search} />
      <input
        {...VERBATIM}
        class="input"
        type="search"
        aria-label={label}
        placeholder={label}
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </div>
  );
}

export function Chip({ name, onRemove }: { name: string; onRemove: () => void }): VNode {
  return (
    <Badge tone="accent">
      {name}
      <button type="button" aria-label={common.remove(name)} onClick={onRemove}>
        <Icon of={X} />
      </button>
    </Badge>
  );
}
