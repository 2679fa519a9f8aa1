import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { parse, YAMLError } from 'yaml';
import { unicodeCharset } from '../lib/content/identify/charset.js';
import { parseSettings, SettingsError } from '../lib/rules/settings/schema.js';
import type { Settings } from '../lib/rules/settings/settings.js';

const DEFAULT_PATH = 'stowage.yml';

function decode(bytes: Buffer): string {
  const charset = unicodeCharset(bytes) ?? 'utf-8';

  return (
    new TextDecoder(charset)
      .decode(bytes)
      .replace(/\r\n?/g, '\n')
      .replaceAll('\u001a', '')
      // Text pasted from a web page or a chat is indented with no-break spaces.
      .replace(/^[ \u00a0]+|(?<=:)\u00a0/gm, (indent) => ' '.repeat(indent.length))
  );
}

/** Which legacy code page a file is in cannot be known. In a comment that does no harm; in a value it would. */
function read(bytes: Buffer): unknown {
  const text = decode(bytes);
  const given: unknown = parse(text, { merge: true });
  if (isUtf8(bytes) || !JSON.stringify(given).includes('\ufffd')) return given;
  const line = text.split('\n').findIndex((one) => /^[^#]*\ufffd/.test(one)) + 1;
  throw new SettingsError(
    `${line > 0 ? `Line ${line}` : 'A value'} is in a legacy code page. Save the file as UTF-8.`,
  );
}

/** Reads YAML or JSON. Only the default file may be absent: a mistyped path must not loosen a policy. */
export function loadSettings(path: string = DEFAULT_PATH): Settings {
  if (!existsSync(path)) {
    if (path === DEFAULT_PATH) return parseSettings({});
    throw new SettingsError(`The settings file ${path} does not exist.`);
  }
  try {
    return parseSettings(read(readFileSync(path)));
  } catch (error) {
    const unreadable = error instanceof YAMLError || error instanceof ReferenceError;
    if (!unreadable && !(error instanceof SettingsError)) throw error;
    throw new SettingsError(`${path} is not valid:\n${error.message.replace(/^/gm, '  ')}`);
  }
}
