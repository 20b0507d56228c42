import { createRequire } from 'node:module';
import type { Ajv, ErrorObject, ValidateFunction } from 'ajv';
import type { FastifySchemaCompiler } from 'fastify';
import { remember } from '../base/remember.ts';
import { didYouMean } from '../base/suggest.ts';
import { HttpError } from './http-error.ts';

/** Routes that exist from the start write plain JSON Schema: loading TypeBox's builder takes longer than all of Fastify. */
export const TEXT = { type: 'string' } as const;

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: 'text',
  integer: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a JSON object',
};

const AJV_OPTIONS = { useDefaults: true, verbose: true, strict: false, validateFormats: false, validateSchema: false };
const compilers = new Map<boolean, Ajv>();

/** Checks a request against its route's schema. A body is never coerced, and a refusal names the field. */
export const compileValidator: FastifySchemaCompiler<object> = ({ schema, httpPart = 'body' }) => {
  // Ajv is loaded, and each schema compiled, at first use: doing it all at start would double the time to ready.
  let validate: ValidateFunction | undefined;
  return (value) => {
    validate ??= ajvFor({ coerceTypes: httpPart !== 'body' }).compile(schema);
    if (!validate(value)) return { error: refusalOf(validate.errors?.[0] as ErrorObject, httpPart) };
    return { value };
  };
};

function ajvFor({ coerceTypes }: { coerceTypes: boolean }): Ajv {
  return remember(compilers, coerceTypes, () => {
    const library: typeof import('ajv') = createRequire(import.meta.url)('ajv');
    return new library.Ajv({ ...AJV_OPTIONS, coerceTypes });
  });
}

function refusalOf(error: ErrorObject, part: string): HttpError {
  const { instancePath, params } = error;
  const key: string | undefined = params.missingProperty ?? params.additionalProperty;
  const field = [...instancePath.split('/').slice(1), ...(key === undefined ? [] : [key])].join('.');
  return new HttpError(400, 'bad_request', `${field || `the ${part}`} ${faultOf(error, part)}`, field ? { field } : {});
}

function faultOf({ keyword, params, message, parentSchema, data }: ErrorObject, part: string): string | undefined {
  switch (keyword) {
    case 'required':
      return 'is required';
    case 'type':
      if (part === 'querystring' && Array.isArray(data)) return 'is given more than once';
      return `must be ${[params.type]
        .flat()
        .map((type) => TYPE_NAMES[type] ?? type)
        .join(' or ')}`;
    case 'minLength':
      return params.limit > 1 ? `must have at least ${params.limit} characters` : 'must not be empty';
    case 'maxLength':
      return `is longer than the limit of ${params.limit} characters`;
    case 'minItems':
      return params.limit > 1 ? `must have at least ${params.limit} entries` : 'must not be empty';
    case 'maxItems':
      return `has more than the limit of ${params.limit} entries`;
    case 'enum':
      return `must be one of ${params.allowedValues.join(', ')}`;
    case 'additionalProperties':
      return `is not a known field${didYouMean(params.additionalProperty, Object.keys(parentSchema?.properties ?? {}))}`;
    default:
      return message;
  }
}
