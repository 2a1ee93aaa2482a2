import type { TraitRules } from "../../src/dex/mentions.js";

/** Ways in which a class can run code that it does not name. */
export const TRAIT = {
  /** It asks Android to start an activity, service or receiver, or drives the screen. */
  starts: 1,
  /** It handles intents, which some library may send for it. */
  hasIntents: 2,
  /** It makes objects from a layout or another XML resource. */
  inflates: 4,
  /** It loads a class whose name is not written at the call. */
  loads: 8,
};

const LAUNCHER =
  /^(android\.(app\.UiAutomation|accounts\.AccountManager)$|android\.test\.(Activity|Service|SingleLaunch)|(androidx|android\.support)\.test\.(core\.app\.ActivityScenario|rule\.(Activity|Service)TestRule|uiautomator\.|espresso\.Espresso$)|androidx\.(fragment\.app\.testing|compose\.ui\.test|benchmark\.macro)\.)/;
const INTENT = /^android\.(content\.(Intent|IntentSender|ComponentName)|app\.PendingIntent)$/;
/** Android's own classes that are given the id of a layout, and inflate it out of sight. */
const INFLATER =
  /^android\.(widget\.((Array|Simple\w*|ResourceCursor\w*)Adapter|RemoteViews)|view\.ViewStub|app\.AlertDialog\$Builder|transition\.Scene|preference\.Preference)$/;
const STARTS =
  /^(start(Activit|NextMatchingActivity|IntentSender|Service|ForegroundService|Instrumentation)|bind(Isolated)?Service|send\w*Broadcast|launchActivity|executeShellCommand)/;
const INFLATES =
  /^(inflate|setContentView$|setGraph$|(add|set)PreferencesFrom|get(Xml|Layout|Drawable)$|set(Image|Background)Resource$)/;
/** Their methods only share a name with Android's, as a channel's `sendBroadcast` and a zip file's `inflate` do. */
const LANGUAGE = /^(java|kotlin|kotlinx\.coroutines)\./;
const LOADS = /^(loadClass|findClass|instantiate\w*|setClassName)$/;
const CALLS = new Map([
  ["java.lang.Class forName", TRAIT.loads],
  ["java.io.ObjectInputStream readObject", TRAIT.loads],
  ["dalvik.system.DexFile entries", TRAIT.loads],
  ["android.app.PendingIntent send", TRAIT.starts],
  ["android.app.job.JobScheduler schedule", TRAIT.starts],
  ["android.app.job.JobScheduler enqueue", TRAIT.starts],
  ["android.content.ContentResolver requestSync", TRAIT.starts],
  ["java.lang.Runtime exec", TRAIT.starts],
  ["java.lang.ProcessBuilder start", TRAIT.starts],
]);
const CALLED = new Set([...CALLS.keys()].map((call) => call.split(" ")[1]));

/** Most calls go by the method's name alone, since the owner may be any subclass of Context or a wrapper of one. */
export const TRAIT_RULES: TraitRules = {
  ofType(name) {
    if (!name.startsWith("android")) return 0;
    if (LAUNCHER.test(name)) return TRAIT.starts;
    if (INTENT.test(name)) return TRAIT.hasIntents;
    return INFLATER.test(name) ? TRAIT.inflates : 0;
  },
  ofCall(method) {
    if (CALLED.has(method)) return (owner) => CALLS.get(`${owner} ${method}`) ?? 0;
    const ofAndroid = STARTS.test(method) ? TRAIT.starts : INFLATES.test(method) ? TRAIT.inflates : 0;
    if (ofAndroid) return (owner) => (LANGUAGE.test(owner) ? 0 : ofAndroid);
    return LOADS.test(method) ? TRAIT.loads : 0;
  },
};
