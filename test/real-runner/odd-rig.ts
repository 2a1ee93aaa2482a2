import { join } from "node:path";
import { writeFile } from "../support/gradle-project.js";
import { rigOf } from "./rig.js";

/** A rig with one kind of `kinds/org/example/odd`, on one device unless told otherwise. */
export async function oddRig(kind, { version = "1.7", devices = [{}] } = {}) {
  const rig = await rigOf(version, [`odd.${kind}`], { devices });
  const named = (name) => `org.example.odd.${kind}.${name}`;
  function quarantine(name) {
    const path = join(rig.folder, "quarantine.txt");
    writeFile(path, named(name));
    return ["--quarantine", path];
  }
  return { ...rig, named, quarantine };
}

export const verdictsOf = ({ tests }) =>
  Object.fromEntries(tests.map(({ className, name, status }) => [`${className.split(".").at(-1)}#${name}`, status]));
