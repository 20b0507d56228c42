import { prettyFactory } from 'pino-pretty';

const PLAIN = /^[\w./:*@,+-]+$/;

/** Turns a JSON line into `[time] LEVEL: message key=value ...`, for a person at a terminal. */
export const readableLine: (json: string) => string = prettyFactory({
  translateTime: 'SYS:HH:MM:ss',
  hideObject: true,
  messageFormat: ({ level: _level, time: _time, msg, ...fields }, _key, _label, { colors }) =>
    [escapeControls(String(msg)), ...pairsOf(fields, '').map(([key, text]) => colors.gray(`${key}=`) + text)].join(' '),
});

function pairsOf(fields: object, prefix: string): [key: string, text: string][] {
  return Object.entries(fields).flatMap(([name, value]): [string, string][] => {
    const key = prefix + escapeControls(name);
    if (value === null || (Array.isArray(value) && value.length === 0)) return [];
    if (typeof value === 'object' && !Array.isArray(value)) return pairsOf(value, `${key}.`);
    const isPlain = [value].flat().every((item) => typeof item !== 'object' && PLAIN.test(String(item)));
    return [[key, isPlain ? String(value) : escapeControls(JSON.stringify(value))]];
  });
}

/** JSON leaves the C1 controls and the bidirectional marks as they are, and a terminal obeys both. */
function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
