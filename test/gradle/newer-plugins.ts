import { readFileSync } from "node:fs";
import { join } from "node:path";
import { RUNNER } from "../support/fake-run.js";
import { writeBuild, writeFile } from "../support/gradle-project.js";

const SCRIPTS = {
  app: `apply plugin: 'com.android.application'
    def variant = { flavor, type, tests ->
      [name: flavor + type.capitalize(), buildType: type, productFlavors: [[first: 'env', second: flavor]], androidTest: tests]
    }
    standIn(
      android: [
        productFlavors: named([[name: 'demo', testInstrumentationRunnerArguments: [from: 'the DSL']], [name: 'prod', chosen: true]]),
        sourceSets: named([[name: 'androidTest', java: [srcDirs: [file('old')]], kotlin: [directories: ['new']]], [name: 'test', java: [srcDirs: [file('unit')]]]]),
        testOptions: [execution: 'androidx_test_orchestrator'],
        dynamicFeatures: [':camera'],
      ],
      variants: [
        variant('demo', 'debug', [name: 'demoDebugAndroidTest', sources: [java: [getStatic: { provider { [layout.projectDirectory.dir('added')] } }] as FlatSources]]),
        variant('prod', 'debug', [name: 'prodDebugAndroidTest', instrumentationRunnerArguments: provider { [from: 'the variant', clearPackageData: 'true'] }]),
        variant('demo', 'release', null),
        variant('prod', 'release', null),
      ],
      tasks: ['assembleDemoDebugAndroidTest', 'assembleProdDebugAndroidTest', 'assembleDemoRelease'],
    )
    configurations { androidTestUtil }
    dependencies { androidTestUtil files('butler.apk') }`,
  camera: `apply plugin: 'com.android.dynamic-feature'
    standIn(
      variants: ['debug', 'release'].collect { [name: it, buildType: it, productFlavors: [], deviceTests: [:]] },
      tasks: ['assembleRelease'],
    )`,
  bench: `apply plugin: 'com.android.test'
    def arguments = provider {
      if (!tasks.assembleBenchmarkRelease.state.executed) throw new IllegalStateException('before task has completed')
      [targetPackageName: 'com.example']
    }
    standIn(
      android: [
        targetProjectPath: ':app',
        buildTypes: named([[name: 'benchmarkRelease', matchingFallbacks: ['release']]]),
        defaultConfig: named([[missingDimensionStrategies: [env: [requested: 'demo', fallbacks: []]]]])[0],
      ],
      variants: [[name: 'benchmarkRelease', buildType: 'benchmarkRelease', productFlavors: [], instrumentationRunnerArguments: arguments]],
      tasks: ['assembleBenchmarkRelease'],
    )`,
  kmp: `apply plugin: 'com.android.kotlin.multiplatform.library'
    def sourceSet = { name, parents -> [kotlin: [srcDirs: [file("src/$name/kotlin")]], dependsOn: parents] }
    def tests = deviceTestCompilation(
      instrumentationRunnerArguments: [from: 'the compilation'],
      execution: 'HOST',
      allKotlinSourceSets: [sourceSet('androidDeviceTest', [sourceSet('commonTest', [])])],
    )
    standIn(
      kotlin: [targets: [[compilations: [new Object(), tests]]]],
      variants: [[name: 'androidMain', deviceTests: [AndroidTest: [name: 'androidDeviceTest']]]],
      tasks: ['assembleAndroidDeviceTest'],
    )`,
  future: `apply plugin: 'com.android.library'
    standIn(
      android: [productFlavors: named([[name: 'demo']])],
      variants: [[name: 'demoDebug', buildType: 'debug', productFlavors: [], renamedTests: [:]]],
      tasks: ['assembleDemoDebugAndroidTest', 'connectedDemoDebugAndroidTest', 'connectedAndroidTest'],
    )`,
};
const PLUGINS = {
  application: "App",
  library: "Library",
  test: "Test",
  "dynamic-feature": "Feature",
  "kotlin.multiplatform.library": "Multiplatform",
};

/** Turns a real project into one of stand-ins for newer plugins, in which the benchmark and its app are built. */
export function useNewerPlugins(root) {
  const write = (path, content?) => writeFile(join(root, path), content, 3600);
  write("settings.gradle", `include ${Object.keys(SCRIPTS).map((name) => `':${name}'`)}`);
  write("build.gradle");
  write(
    "buildSrc/src/main/groovy/StandInPlugin.groovy",
    readFileSync(new URL("StandInPlugin.groovy", import.meta.url)),
  );
  for (const [id, name] of Object.entries(PLUGINS))
    write(
      `buildSrc/src/main/resources/META-INF/gradle-plugins/com.android.${id}.properties`,
      `implementation-class=${name}Plugin`,
    );
  for (const [name, script] of Object.entries(SCRIPTS)) write(`${name}/build.gradle`, script);

  const instrumentation = [{ name: RUNNER, targetPackage: "com.bench" }];
  writeBuild(join(root, "app/build"), { variant: "demo/release", test: false });
  writeBuild(join(root, "camera/build"), { variant: "release", app: { split: "camera" }, test: false });
  writeBuild(join(root, "bench/build"), {
    variant: "benchmarkRelease",
    package: "com.bench",
    app: { instrumentation },
    test: false,
  });
}
