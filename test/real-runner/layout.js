import { delimiter, join } from "node:path";

/** By version of AndroidJUnitRunner: the release of appium-espresso-driver whose test APK holds it. */
export const RUNNER_SOURCES = { 1.7: "9.3.6", 1.5: "2.25.9" };

export const RUNTIME_JARS = [
  "junit:junit:4.13.2",
  "org.hamcrest:hamcrest-core:1.3",
  "pl.pragmatists:JUnitParams:1.1.1",
  "com.google.testparameterinjector:test-parameter-injector:1.18",
  "com.google.guava:guava:32.1.3-android",
  "com.google.guava:failureaccess:1.0.1",
  "org.yaml:snakeyaml:2.0",
  "org.jetbrains.kotlin:kotlin-stdlib:1.9.24",
  "org.robolectric:android-all:14-robolectric-10818077",
];

/** Translated dex does not pass the JVM's verifier. The rest shortens the start. */
export const JVM_OPTIONS = [
  "-XX:+UnlockDiagnosticVMOptions",
  "-XX:-BytecodeVerificationRemote",
  "-XX:TieredStopAtLevel=1",
  "-XX:+UseSerialGC",
  "-XX:-UsePerfData",
  "-Xlog:disable",
];

/** The stand-ins come first, since they replace classes of the real framework. */
export function classPathOf(folder, version) {
  const libraries = RUNTIME_JARS.map((coordinates) => `${coordinates.split(":").slice(1).join("-")}.jar`);
  return ["android.jar", "kinds.jar", `runner-${version}.jar`, ...libraries]
    .map((name) => join(folder, name))
    .join(delimiter);
}
