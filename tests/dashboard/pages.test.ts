import { inBrowsers } from './browser.js';
import { exportedPages } from './exported.js';

inBrowsers('the exported pages', exportedPages, ['Chromium']);
