import sax from 'sax';
import { countOf, type FileCoverage, type Format } from '../coverage.js';

function readLine(file: FileCoverage, attributes: Record<string, unknown>, where: string): void {
  const line = countOf(String(attributes.number), where);
  file.addLine(line, countOf(String(attributes.hits), where) > 0);
  // As in "50% (1/2)": it tells how many ways were taken, and not which.
  const [, taken, all] = /\((\d{1,4}) ?\/ ?(\d{1,4})\)/.exec(String(attributes['condition-coverage'])) ?? [];
  for (let way = 0; way < Number(all); way++) file.addBranch(line, String(way), way < Number(taken));
}

export const cobertura: Format = {
  name: 'Cobertura',
  // Clover's root has the same name, and no rates.
  recognises: (text) => /<coverage\s[^>]*\bline-rate\s*=|<coverage\b[^>]*>\s*<(sources|packages)\b/.test(text),
  read(text, records) {
    const parser = sax.parser(true);
    const sources: string[] = [];
    const open: string[] = [];
    let file: FileCoverage | undefined;
    parser.onerror = ({ message }) => {
      throw new Error(`it is cut off or not valid XML at line ${parser.line + 1} (${message.split('\n')[0]})`);
    };
    parser.ontext = parser.oncdata = (content) => {
      if (open.at(-1) === 'source') sources.push(content.trim());
    };
    parser.onopentag = ({ name, attributes }) => {
      open.push(name);
      if (name === 'class') file = records(String(attributes.filename), sources);
      // A method repeats lines of its class, and Istanbul gives it the count of calls instead.
      if (name === 'line' && file && !open.includes('method')) readLine(file, attributes, `line ${parser.line + 1}`);
    };
    parser.onclosetag = () => open.pop();
    const end = text.lastIndexOf('</coverage>');
    parser.write(text.slice(text.search(/<coverage\b/), end < 0 ? undefined : end + '</coverage>'.length)).close();
  },
};
