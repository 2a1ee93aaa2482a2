export { findTestBuilds, type TestBuild } from "./gradle-builds.js";
export { type BuildChoice, findGradleProject, type GradleProject } from "./gradle-root.js";
export { newerSource, sourceFolders } from "./gradle-sources.js";
export { assembleTasks } from "./gradle-tasks.js";
