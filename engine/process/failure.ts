import { clip, plain } from '../system/text.js';

const LINES = { end: 12, shortEnd: 6, failure: 24 };

/** How test runners and compilers begin to tell of a failure. */
const FAILURE =
  /^\s*(not ok |✖|✗|×|● (?!Console)|FAIL\b|--- FAIL|\d+ failing|_{3,} .* _{3,}$|Traceback|thread .* panicked|panic:|error(\[\w+\])?:|\w*Error\b[^:]{0,30}:)|: (fatal )?error\b|\berror TS\d/;
const PASSED = /^\s*(ok \d|✓|✔|PASS\b|--- PASS|=== RUN|# Subtest|test .* \.\.\. ok$)| PASSED\b/;

/** A stack trace would push its own message out, so only its first frame in the project stays. */
function withShortStacks(text: string): string {
  return text.replace(/^(?:[ \t]+at .*\n){2,}/gm, (stack) => {
    const frames = stack.split('\n').slice(0, -1);
    return `${frames.find((frame) => !/node_modules|node:|<anonymous>\)?$/.test(frame)) ?? frames[0]}\n`;
  });
}

/** The part of a failed command's output that says why: its first failure, and its last lines. */
export function failingPart(output: string): string {
  const lines = withShortStacks(plain(output.slice(-1_000_000)))
    .split('\n')
    .filter((line) => line.trim())
    .map((line) => clip(line.trimEnd(), 240));
  const first = lines.findIndex((line) => FAILURE.test(line));
  if (first < 0 || first >= lines.length - LINES.end + 4) return lines.slice(-LINES.end).join('\n');
  // Node prints the place of a syntax error before its name.
  const rest = lines.slice(Math.max(0, first - 4)).filter((line) => !PASSED.test(line));
  if (rest.length <= LINES.failure + LINES.shortEnd) return rest.join('\n');
  return [...rest.slice(0, LINES.failure), '…', ...rest.slice(-LINES.shortEnd)].join('\n');
}
