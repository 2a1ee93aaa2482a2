import org.gradle.api.Action
import org.gradle.api.Plugin
import org.gradle.api.Project

/**
 * Stands in for versions 7 to 9 of the Android plugin. It has the names and types of their API listings, and none of the
 * variant API that version 9 removed. A build script says what it holds through `standIn`.
 */
class StandInPlugin implements Plugin<Project> {
    void apply(Project project) {
        def components = this instanceof MultiplatformPlugin ? new MultiplatformComponents() : new Components()
        project.extensions.add('androidComponents', components)
        project.ext.standIn = { Map spec ->
            if (spec.kotlin) project.extensions.add('kotlin', spec.kotlin)
            else project.extensions.add('android', new Android(spec.android ?: [:]))
            spec.tasks.each { String name -> project.tasks.create(name) }
            project.afterEvaluate { spec.variants.each { variant -> components.listeners*.execute(variant) } }
        }
        project.ext.named = { List entries -> new Container(entries) }
        project.ext.deviceTestCompilation = { Map fields -> new DeviceTestCompilation(fields) }
    }
}

// Gradle tells plugins apart by their classes.
class AppPlugin extends StandInPlugin {}

class LibraryPlugin extends StandInPlugin {}

class TestPlugin extends StandInPlugin {}

class FeaturePlugin extends StandInPlugin {}

class MultiplatformPlugin extends StandInPlugin {}

class Container extends ArrayList {
    Container(List entries) { super(entries.collect { new Entry(it) }) }

    def getByName(String name) { find { it.name == name } }
}

/** A build type, a flavour or a source set. */
class Entry {
    String name
    boolean chosen
    Map testInstrumentationRunnerArguments = [:]
    List matchingFallbacks = []
    Map missingDimensionStrategies = [:]
    def java
    def kotlin

    boolean isDefault() { chosen }
}

class Android {
    def defaultConfig = new Entry()
    def buildTypes = new Container([[name: 'debug']])
    def productFlavors = new Container([])
    def sourceSets = new Container([])
    def testOptions = [execution: 'host']
    Set dynamicFeatures = []
    String targetProjectPath
}

class DeviceTestCompilation {
    Map instrumentationRunnerArguments
    String execution
    Set allKotlinSourceSets
}

class Components {
    def pluginVersion = '9.0.0'
    List<Action> listeners = []

    def selector() { [all: { 'all' }] as Selector }

    void onVariants(String selector, Action listener) { listeners << listener }
}

interface FlatSources {
    def getStatic()
}

interface Selector {
    String all()
}

/** As in version 8. */
class MultiplatformComponents {
    def pluginVersion = '8.9.0'
    List<Action> listeners = []

    void onVariant(Action listener) { listeners << listener }
}
