import { spawnSync } from "node:child_process";
import { chmodSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildZip } from "../support/apk.js";
import { writeBuild, writeFile } from "../support/gradle-project.js";
import { supplied, tool } from "../support/needs.js";

const [gradle, jaxb, repository, buildTools] = [
  tool("gradle"),
  ...["INSTR_JAXB_JARS", "INSTR_ANDROID_PLUGIN_REPO", "INSTR_ANDROID_BUILD_TOOLS"].map(supplied),
];
export const hasRealGradle = Boolean(gradle && jaxb && repository && buildTools);

/** An SDK and a Gradle home, whose daemon serves all the projects until `close`. */
export function openToolchain() {
  const folder = mkdtempSync(join(tmpdir(), "instr-toolchain-"));
  const sdk = join(folder, "sdk");
  const platform = join(sdk, "platforms", "android-23");
  writeFile(join(platform, "source.properties"), "AndroidVersion.ApiLevel=23\nPkg.Revision=1\nPlatform.Version=6.0\n");
  writeFile(
    join(platform, "build.prop"),
    "ro.build.version.sdk=23\nro.build.version.release=6.0\nro.build.version.codename=REL\n",
  );
  writeFile(join(platform, "android.jar"), buildZip({ empty: "" }));
  writeFile(join(sdk, "platform-tools", "source.properties"), "Pkg.Revision=29.0.6\n");
  mkdirSync(join(sdk, "build-tools"));
  symlinkSync(buildTools, join(sdk, "build-tools", "29.0.3"));
  const home = join(folder, "home");
  writeFile(join(home, "gradle.properties"), "org.gradle.daemon.idletimeout=120000\n");
  return {
    sdk,
    env: { GRADLE_USER_HOME: home },
    close() {
      // Only the daemons of this home.
      spawnSync(gradle, ["--stop", "--gradle-user-home", home], { timeout: 60_000 });
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** This plugin can configure a project but not build one, so each variant's `assemble` task copies prepared outputs. */
const ASSEMBLE_BY_COPYING = `
subprojects { module ->
  gradle.projectsEvaluated {
    module.tasks.findAll { it.name.startsWith('assemble') }.each { task ->
      def prepared = module.file('prepared/' + task.name)
      if (!prepared.exists()) return
      task.dependsOn = []
      task.doLast {
        if (module.file('src/main/Broken.java').exists()) throw new GradleException('Compilation failed')
        module.copy { from prepared; into module.buildDir }
      }
    }
  }
}`;

/**
 * Lays out `{ app: { plugin, android, script, variants, ...optionsOfWriteBuild } }`. `variants` are those that can be
 * built. The wrapper notes each start in `starts.txt`.
 */
export function writeRealProject(root, { sdk }, modules, rootScript = "") {
  const write = (path, content) => writeFile(join(root, path), content, 3600);
  chmodSync(write("gradlew", `#!/bin/sh\necho "$@" >> starts.txt\nexec '${gradle}' --offline "$@"\n`), 0o755);
  write("local.properties", `sdk.dir=${sdk}\n`);
  write(
    "settings.gradle",
    Object.keys(modules)
      .map((name) => `include ':${name}'\n`)
      .join(""),
  );
  write(
    "build.gradle",
    `buildscript {
      repositories { maven { url 'file://${repository}' } }
      dependencies { classpath 'com.android.tools.build:gradle:debian', fileTree('${jaxb}') }
    }
    ${ASSEMBLE_BY_COPYING}
    ${rootScript}`,
  );
  for (const [name, options] of Object.entries(modules)) {
    const {
      plugin = "application",
      android = "",
      script = "",
      variants = ["debug"],
      sources = "androidTest",
    } = options;
    write(
      `${name}/build.gradle`,
      `apply plugin: 'com.android.${plugin}'\nandroid {\ncompileSdkVersion 23\nbuildToolsVersion '29.0.3'\n${android}\n}\n${script}\n`,
    );
    write(`${name}/src/main/AndroidManifest.xml`, `<manifest package="${options.package ?? "com.example"}"/>`);
    if (sources) write(`${name}/src/${sources}/java/Tests.java`, options.code ?? "class Tests {}");
    for (const variant of variants) {
      const task = `assemble${variant.replace(/(?:^|\/)(.)/g, (_, letter) => letter.toUpperCase())}`;
      const prepared = (suffix) => join(root, name, "prepared", task + suffix);
      if (plugin !== "library") writeBuild(prepared(""), { ...options, variant, test: false });
      if (plugin !== "test")
        writeBuild(prepared("AndroidTest"), { ...options, variant, app: false, library: plugin === "library" });
    }
  }
}
