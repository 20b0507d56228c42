export interface Note {
  /** Such as `rule id 7`. */
  readonly about: string;
  readonly message: string;
}

/** What the person who migrates has to know. */
export class Notes {
  /** Rows that were left out. */
  readonly skipped: Note[] = [];
  /** What will not behave as it did under Spring Security. */
  readonly differences: Note[] = [];

  skip(about: string, message: string): void {
    this.skipped.push({ about, message });
  }

  differ(about: string, message: string): void {
    this.differences.push({ about, message });
  }
}
