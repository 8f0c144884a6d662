// KPIs that a person reports: what the command line's forms need to ask for values, and for changes to documents.
export { kpiHeading } from './briefs.js';
export { copyPathOf, documentAt, newDocument, reviewDateOf } from './change.js';
export { dayIn, REVIEW_DAYS } from './dates.js';
export { kpiNamed } from './layouts.js';
export { placeInSheet } from './newest.js';
export { type DecimalMark, spelledOut } from './numbers.js';
export { type Report, wantedOf } from './report.js';
export { documentFault } from './set-up.js';
export { MAX_SHEET_BYTES, readSheet, type Sheet } from './sheet.js';
export { withUnit } from './units.js';
export { askByError, readValue, type Settle, type Wanted } from './value.js';
