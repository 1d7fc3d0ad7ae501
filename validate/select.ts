/** The names that contain any of the command's words; all of them if there is none. */
export function selectNames(names: readonly string[], words: readonly string[]): string[] {
  const unmatched = words.find((word) => !names.some((name) => name.includes(word)));
  if (unmatched !== undefined) {
    if (unmatched !== "--list") console.error(`No name contains "${unmatched}". There are:`);
    console.log(names.join("\n"));
    process.exit(unmatched === "--list" ? 0 : 2);
  }
  return names.filter((name) => words.length === 0 || words.some((word) => name.includes(word)));
}
