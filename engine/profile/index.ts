export { adHocProfile } from './ad-hoc.js';
export { formatDiagnostic } from './diagnostics.js';
export { profileJsonSchema } from './json-schema.js';
export { type LoadedProfile, listProfiles, loadProfile, locateProfile, type ProfilePlaces } from './lookup.js';
export { parseProfile } from './parse.js';
export { placeWarnings, REFERENCE } from './place.js';
export type { Guard, GuidedPhase, Kpi, Profile, Source } from './profile.js';
export { parseAutonomy, parseThreshold } from './values.js';
