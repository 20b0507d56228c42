import type { FastifyRequest } from 'fastify';

export function isForm(request: FastifyRequest): boolean {
  return /^application\/x-www-form-urlencoded/i.test(request.headers['content-type'] ?? '');
}

export function isOn(value: unknown): boolean {
  return value === true || value === 'true' || value === 'on' || value === '1';
}

export function textField(fields: unknown, name: string): string | undefined {
  const value = (fields as Record<string, unknown> | null | undefined)?.[name];
  return typeof value === 'string' && value !== '' ? value : undefined;
}
