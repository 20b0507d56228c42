const MIN_LENGTH = 12;
const MIN_DISTINCT = 6;
/** What people type into an example's blank. */
const GUESSED_FIRST =
  /antgate|admin(?:istrator)?|p[a@]ssw[o0]?r?d|change.?(?:me|it|this)|secret|example|welcome|letmein|qwerty(?:uiop)?|0?123(?:4(?:5(?:6(?:7(?:8(?:90?)?)?)?)?)?)?|20\d\d/gi;
const MIN_UNGUESSED = 8;

/** Null when nothing is plainly wrong with it. It never quotes the password. */
export function weaknessOf(password: string): string | null {
  if ([...password].length < MIN_LENGTH) return `it has fewer than ${MIN_LENGTH} characters`;
  if (new Set(password).size < MIN_DISTINCT) return 'it repeats a few characters';
  return password.replace(GUESSED_FIRST, '').length < MIN_UNGUESSED ? 'it is made of words that are tried first' : null;
}
