import { randomUUID } from 'node:crypto';

const REFERENCE = /\b[0-9a-f]{8}-[0-9a-f]{4}\b/;

/** Such as `1b9d6bcd-bbfd`: 48 random bits, short enough to read out. */
export function newReference(): string {
  return randomUUID().slice(0, 13);
}

export function referenceIn(text: string): string | undefined {
  return REFERENCE.exec(text.toLowerCase())?.[0];
}
