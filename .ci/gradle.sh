# Sourced by .ci/run. Supplies Debian's Gradle and Android plugin for test/gradle/real-gradle.test.ts.

gradle_packages=(gradle libgradle-android-plugin-java android-sdk-build-tools default-jdk-headless maven)
if ! dpkg -s "${gradle_packages[@]}" >/dev/null 2>&1; then
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  $sudo apt-get update -qq
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${gradle_packages[@]}" >/dev/null
fi

# The plugin is older than Java 11, which dropped JAXB.
mkdir -p "$tools/jaxb"
for artifact in org.glassfish.jaxb:jaxb-runtime:2.3.9 org.glassfish.jaxb:txw2:2.3.9 jakarta.xml.bind:jakarta.xml.bind-api:2.3.3 \
  com.sun.istack:istack-commons-runtime:3.0.12 com.sun.activation:jakarta.activation:1.2.2; do
  (cd "$tools" && mvn --quiet --batch-mode dependency:copy -Dartifact="$artifact" -DoutputDirectory="$tools/jaxb")
done

export INSTR_JAXB_JARS="$tools/jaxb"
export INSTR_ANDROID_PLUGIN_REPO=/usr/share/maven-repo
export INSTR_ANDROID_BUILD_TOOLS=/usr/lib/android-sdk/build-tools/29.0.3
