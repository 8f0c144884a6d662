import { diagnose } from '../../wiring/doctor/index.js';
import type { Finding } from '../../wiring/doctor/tools.js';
import { parseRunOptions } from '../../wiring/options.js';
import type { Call } from '../command.js';
import { EXIT, paint, print } from '../output.js';

const COLOURS = { ok: 'green', note: 'yellow', problem: 'red' } as const;

function describe({ area, level, text, fix }: Finding): string {
  const line = `${paint(COLOURS[level], level.padEnd(8))}${paint('dim', area.padEnd(10))}${paint(undefined, text)}`;
  return fix ? `${line}\n${' '.repeat(18)}${paint('cyan', 'fix:')} ${paint(undefined, fix)}` : line;
}

export async function doctor(call: Call): Promise<void> {
  const findings = await diagnose(call.cwd, parseRunOptions(call.flags));
  const ok = findings.every(({ level }) => level !== 'problem');
  print(call, { ok, findings }, () => findings.map(describe).join('\n'));
  if (!ok) process.exitCode = EXIT.failed;
}
