/** `className` is always in full. */
export interface Component {
  packageName: string;
  className: string;
}

export function fullClassName(packageName: string, name: string): string {
  return name.startsWith(".") ? packageName + name : name;
}

/** Reads `package/Class` or `package/.Class`; a bare class belongs to `defaultPackage`. */
export function parseComponent(text: string, defaultPackage = ""): Component {
  const slash = text.indexOf("/");
  const packageName = slash < 0 ? defaultPackage : text.slice(0, slash);
  return { packageName, className: fullClassName(packageName, text.slice(slash + 1)) };
}

export function longName({ packageName, className }: Component): string {
  return `${packageName}/${className}`;
}

export function shortName({ packageName, className }: Component): string {
  return `${packageName}/${className.startsWith(`${packageName}.`) ? className.slice(packageName.length) : className}`;
}

export function simpleName(className: string): string {
  return className.slice(className.lastIndexOf(".") + 1);
}

/** Java's `String.hashCode`. */
export function javaHash(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return hash;
}

/** Stands in for the identity hash of the Java object with this number. */
export function identityHash(id: number): number {
  return (Math.imul(id + 1, 0x9e3779b1) >>> 4) | 0x1000000;
}
