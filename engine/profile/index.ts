export { adHocProfile } from './ad-hoc.js';
export { formatDiagnostic } from './diagnostics.js';
export {
  type LoadedProfile,
  listProfiles,
  loadProfile,
  locateProfile,
  type ProfilePlaces,
  placeWarnings,
  REFERENCE,
} from './lookup.js';
export { parseProfile } from './parse.js';
export {
  automatedKpis,
  type Guard,
  type GuidedPhase,
  guardSchema,
  isContained,
  type Kpi,
  type Profile,
  reportedKpis,
  resolvedProfileSchema,
  rulesOf,
  type Sandbox,
  type Source,
  sandboxOf,
} from './profile.js';
export { profileJsonSchema } from './schema.js';
export {
  KPI_NAME,
  kpiNameFrom,
  nameFault,
  parseAutonomy,
  parseThreshold,
  pathFault,
  patternFault,
  readAutonomy,
  readThreshold,
  sentence,
  THRESHOLD_FIX,
} from './values.js';
