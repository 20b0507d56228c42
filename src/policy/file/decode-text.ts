import { isUtf8 } from 'node:buffer';
import { LIMITS } from '../../base/limits.ts';
import { PolicyFileError } from './policy-file-error.ts';

const SAVE_AS_UTF8 = 'save it as UTF-8';

/** The text of a file as editors save it, with no byte-order mark and with "\n" for every line end. */
export function decodeText(content: Uint8Array | string, name: string): string {
  refuseOversize(name, typeof content === 'string' ? Buffer.byteLength(content) : content.length);
  const text = (typeof content === 'string' ? content : decodeBytes(content, name)).replace(/^\uFEFF+/, '');
  const clean = text.includes('\r') ? withPlainLineEnds(text) : text;
  const binary = clean.indexOf('\0');
  if (binary < 0) return clean;
  throw refusal(name, `holds a NUL character, so it is not text; ${SAVE_AS_UTF8}`, lineAt(clean, binary));
}

export function refuseOversize(name: string, bytes: number): void {
  if (bytes <= LIMITS.policyBytes) return;
  const message = `a policy is limited to ${LIMITS.policyBytes / 2 ** 20} MiB`;
  throw new PolicyFileError(name, [{ field: '', code: 'too_large', message }]);
}

function decodeBytes(bytes: Uint8Array, name: string): string {
  const start = Buffer.from(bytes.subarray(0, 4)).toString('hex');
  if (/^(?:0000feff|fffe0000|000000..|..000000)/.test(start)) throw refusal(name, `is in UTF-32; ${SAVE_AS_UTF8}`);
  // With no mark, UTF-16 shows in the zero byte of the first character, which in YAML is ASCII.
  const utf16 = /^(?:fffe|..00)/.test(start) ? 'utf-16le' : /^(?:feff|00)/.test(start) ? 'utf-16be' : null;
  if (utf16) {
    try {
      return new TextDecoder(utf16, { fatal: true }).decode(bytes);
    } catch {
      throw refusal(name, `is damaged UTF-16; ${SAVE_AS_UTF8}`);
    }
  }
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  if (isUtf8(bytes)) return text;
  const message = `is not UTF-8, but probably in a legacy code page such as Windows-1252 or GBK; ${SAVE_AS_UTF8}`;
  throw refusal(name, message, lineAt(text, text.indexOf('\uFFFD')));
}

/** In bytes, since `replace` holds heap for each of what may be millions of matches. */
function withPlainLineEnds(text: string): string {
  const bytes = Buffer.from(text);
  let length = 0;
  for (let index = 0; index < bytes.length; index++) {
    const byte = bytes[index] as number;
    if (byte === 0x0d && bytes[index + 1] === 0x0a) index++;
    bytes[length++] = byte === 0x0d ? 0x0a : byte;
  }
  return bytes.toString('utf8', 0, length);
}

function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

function refusal(name: string, why: string, line?: number): PolicyFileError {
  return new PolicyFileError(name, [{ line, field: '', code: 'bad_encoding', message: `the file ${why}` }]);
}
