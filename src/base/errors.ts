/** A failure that antgate expects and can explain. Codes are stable; messages say what to do. */
export class AntgateError extends Error {
  readonly code: string;

  constructor(code: string, message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = 'AntgateError';
    this.code = code;
  }
}

/** One thing wrong with one field. */
export interface Problem {
  readonly field: string;
  readonly code: string;
  readonly message: string;
}

export function describeProblems(problems: readonly Problem[]): string {
  return problems.map(({ field, message }) => (field ? `${field}: ${message}` : message)).join('; ');
}

export function messageOf(error: unknown): string {
  // A refused connection to a name with several addresses arrives as an AggregateError with no message.
  if (error instanceof AggregateError && error.message === '') return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'a part of its path is not a folder',
  EISDIR: 'it is a folder',
  EEXIST: 'a file of that name exists already',
  EACCES: 'permission is denied',
};

/** Why a file that the user named could not be opened. */
export function fileFaultOf(error: unknown): string {
  return FILE_FAULTS[(error as { code?: string } | undefined)?.code ?? ''] ?? messageOf(error);
}
