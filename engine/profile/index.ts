export { adHocProfile } from './ad-hoc.js';
export { formatDiagnostic } from './diagnostics.js';
export { profileJsonSchema } from './json-schema.js';
export { type LoadedProfile, listProfiles, loadProfile, locateProfile, type ProfilePlaces } from './lookup.js';
export { parseProfile } from './parse.js';
export { placeWarnings, REFERENCE } from './place.js';
export {
  automatedKpis,
  type Guard,
  type GuidedPhase,
  guardSchema,
  type Kpi,
  type Profile,
  reportedKpis,
  resolvedProfileSchema,
  rulesOf,
  type Source,
} from './profile.js';
export { KPI_NAME, kpiNameFrom, parseAutonomy, parseThreshold } from './values.js';
