import { benchmarkDotNet } from './benchmark-dotnet.js';
import { benchmarkJs } from './benchmark-js.js';
import { catch2 } from './catch2.js';
import { criterion } from './criterion.js';
import type { Format } from './format.js';
import { go } from './go.js';
import { googleBenchmark } from './google-benchmark.js';
import { hyperfine } from './hyperfine.js';
import { jmh } from './jmh.js';
import { libtest } from './libtest.js';
import { list } from './list.js';
import { mitata } from './mitata.js';
import { pytestBenchmark } from './pytest-benchmark.js';
import { tinybench } from './tinybench.js';
import { vitest } from './vitest.js';

export const FORMATS: readonly Format[] = [
  benchmarkDotNet,
  benchmarkJs,
  catch2,
  criterion,
  go,
  googleBenchmark,
  hyperfine,
  jmh,
  libtest,
  list,
  mitata,
  pytestBenchmark,
  tinybench,
  vitest,
];
