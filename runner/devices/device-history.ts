/** What a run has done on one device. It outlives a lost link, since the device may return. */
export class DeviceHistory {
  /** Packages whose copy on the device is this run's: it installed them, or found the same bytes there. */
  readonly installed = new Set<string>();
  /** Packages in which tests have run. */
  readonly tested = new Set<string>();
  /** Folders whose content from earlier runs has been removed or noted. */
  readonly visitedFolders = new Set<string>();
  /** Versions of files that are older than the run, and of those that have been collected. */
  readonly oldFiles = new Set<string>();
  readonly collectedFiles = new Set<string>();
}
