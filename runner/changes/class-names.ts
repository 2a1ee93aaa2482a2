/** Domains that many unrelated projects share. */
const SHARED_DOMAIN =
  /^((com|io)\.(github|gitlab|google|android)|org\.(apache|jetbrains)|[a-z]{2}\.(co|com|org|gov|ac))\./;
const GENERATED_SUFFIX = /(Impl|JsonAdapter)$/;

/** The start of the names of a project's own classes, such as `com.example.`, from one of its packages. */
export function domainOf(packageName: string): string {
  const parts = packageName.split(".").slice(0, SHARED_DOMAIN.test(packageName) ? 3 : 2);
  return `${parts.join(".")}.`;
}

/** The top-level class that it is nested in, or itself. */
export function outermostOf(name: string): string {
  const end = name.indexOf("$", name.lastIndexOf(".") + 2);
  return end < 0 ? name : name.slice(0, end);
}

/** An anonymous class or a lambda. The compiler numbers it, so no code can count on finding it by name. */
export function isAnonymous(name: string): boolean {
  return /\$\d|\$\$(ExternalSynthetic|Lambda|inlined)/.test(name);
}

/** The names that a library could turn into this one by adding a suffix, as Room turns `Db` into `Db_Impl`. */
export function stemsOf(name: string): string[] {
  const simpleAt = name.lastIndexOf(".") + 1;
  const stems = [name.replace(GENERATED_SUFFIX, "")];
  for (let at = simpleAt + 1; at < name.length; at++)
    if (name[at] === "_" || name[at] === "$") stems.push(name.slice(0, at));
  return stems.filter((stem) => stem !== name);
}
