import { posix, win32 } from 'node:path';

// How real servers read a path, written from their behaviour and sharing no code with antgate's readings.

const decode = (text) => text.replace(/%([0-7][0-9a-f])/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
const withoutParameters = (text) => text.replace(/;[^/]*/g, '');
const mergeSlashes = (text) => text.replace(/\/+/g, '/');
const forwardSlashes = (text) => text.split('\\').join('/');
const parsedAsUrl = (text) => URL.parse(text, 'http://app.test')?.pathname;
const split = (text) => text?.split('/').slice(1);
const isControl = (char) => char < ' ' || char === '\x7f';

function javaTrim(text) {
  const kept = [...text].map((char) => char > ' ');
  return text.slice(kept.indexOf(true), kept.lastIndexOf(true) + 1);
}

/** What stands before the back end. Each gives the path that it passes on. */
export const FRONTS = {
  'as sent': (path) => path,
  'decoded by a proxy': decode,
  'decoded and normalized by nginx': (path) => posix.normalize(decode(path)),
  'decoded twice': (path) => decode(decode(path)),
  'parsed as a URL by a gateway': parsedAsUrl,
  'stripped of parameters by a gateway': withoutParameters,
};

/** Each gives the segments that it routes by, with an empty last one for a trailing slash, or nothing for an error. */
export const BACK_ENDS = {
  'WSGI decodes, then routes': (path) => split(decode(path)),
  'Express splits, then decodes': (path) => split(path).map(decode),
  'Rails looks for the dot of a format before it decodes': (path) =>
    split(mergeSlashes(path)).map((segment) => segment.replace(/%(?!2e)[0-9a-f]{2}/gi, decode)),
  'a WHATWG URL': (path) => split(parsedAsUrl(path))?.map(decode),
  'a WHATWG URL, then a file server': (path) => parsedAsUrl(path) && split(posix.normalize(decode(parsedAsUrl(path)))),
  'IIS, and files on Windows': (path) => split(forwardSlashes(win32.normalize(`C:${decode(path)}`).slice(2))),
  Tomcat: (path) => split(posix.normalize(decode(withoutParameters(path)))),
  'Tomcat with allowBackslash': (path) => split(posix.normalize(forwardSlashes(decode(withoutParameters(path))))),
  'Spring MVC decodes, then drops parameters': (path) => split(mergeSlashes(withoutParameters(decode(path)))),
  "Spring's AntPathMatcher with trimTokens": (path) => split(mergeSlashes(decode(path))).map(javaTrim),
  'a router that ends the path at a semicolon': (path) => split(path.split(';')[0]).map(decode),
  'C ends the path at a NUL': (path) => split(decode(path).split('\0')[0]),
  'a filter drops control characters': (path) => split([...decode(path)].filter((char) => !isControl(char)).join('')),
};

/** Each way in which the path may be served. */
export function servingsOf(path) {
  return Object.entries(FRONTS).flatMap(([front, pass]) => {
    const passed = pass(path);
    if (passed === undefined) return [];
    return Object.entries(BACK_ENDS).flatMap(([backEnd, read]) => {
      const segments = read(passed);
      return segments ? [{ by: `${front}; ${backEnd}`, segments }] : [];
    });
  });
}
