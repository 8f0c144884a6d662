import { countOf, type FileCoverage, type Format } from '../coverage.js';

function readEntry(file: FileCoverage, key: string, value: string, where: string): void {
  const [line, ...fields] = value.split(',');
  if (key === 'DA') file.addLine(countOf(line, where), countOf(fields[0], where) > 0);
  if (key !== 'BRDA') return;
  // The branch's name may hold commas, and a dash is a branch whose line never ran.
  const taken = fields.pop()?.trim();
  file.addBranch(countOf(line, where), fields.join(), taken !== '-' && countOf(taken, where) > 0);
}

export const lcov: Format = {
  name: 'lcov',
  recognises: (text) => /^[ \t]*SF:./m.test(text),
  read(text, records) {
    let file: FileCoverage | undefined;
    for (const [index, line] of text.split('\n').entries()) {
      const [, key = '', value = ''] = /^(SF|DA|BRDA|end_of_record):?(.*)$/.exec(line.trim()) ?? [];
      if (key === 'SF' && file) throw new Error(`the record before line ${index + 1} has no end_of_record`);
      if (key === 'SF') file = records(value.trim());
      else if (key === 'end_of_record') file = undefined;
      else if (file) readEntry(file, key, value, `line ${index + 1}`);
    }
    if (file) throw new Error('it is cut off before end_of_record');
  },
};
