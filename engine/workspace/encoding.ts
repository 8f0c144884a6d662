// Agents read and write text. A file goes back to disk in the encoding that it came in, with its BOM.
import { decodeText } from '../system/text.js';

export interface Encoding {
  name: string;
  /** What `encode` turns back into the very same bytes. */
  text: string;
  /** Undefined if the encoding lacks one of the characters. */
  encode(text: string): Buffer | undefined;
}

const BOM = '\uFEFF';
const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
/** The character for each byte. Text in any encoding can be decoded and encoded with it without loss. */
const WINDOWS_1252 = decodeText(ALL_BYTES);

const UNICODE: [string, (text: string) => Buffer][] = [
  ['UTF-8', (text) => Buffer.from(text)],
  ['UTF-16', (text) => Buffer.from(text, 'utf16le')],
  ['UTF-16', (text) => Buffer.from(text, 'utf16le').swap16()],
];

const BEYOND_LATIN_1 = /[\x80-\x9f\u0100-\uffff]/g;

function singleBytes(text: string): Buffer | undefined {
  let isWhole = true;
  const latin1 = text.replace(BEYOND_LATIN_1, (char) => {
    const byte = WINDOWS_1252.indexOf(char);
    isWhole &&= byte >= 0;
    return String.fromCharCode(byte);
  });
  return isWhole ? Buffer.from(latin1, 'latin1') : undefined;
}

export function encodingOf(bytes: Buffer): Encoding {
  const read = decodeText(bytes);
  for (const [name, encode] of UNICODE) {
    const mark = ['', BOM].find((each) => encode(each + read).equals(bytes));
    if (mark === undefined) continue;
    // An agent may have copied the BOM along with the text.
    const isCopied = (text: string) => text.startsWith(BOM) && !read.startsWith(BOM);
    return { name, text: read, encode: (text) => encode(isCopied(text) ? text : mark + text) };
  }
  const text = bytes.toString('latin1').replace(BEYOND_LATIN_1, (char) => WINDOWS_1252.charAt(char.charCodeAt(0)));
  return { name: 'Windows-1252', text, encode: singleBytes };
}
