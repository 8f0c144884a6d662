// Every test file works in a sandbox of its own.
import { afterAll } from 'vitest';
import { enterSandbox } from './sandbox.js';

afterAll(enterSandbox());
