/** The options of a test of several seconds. `npm run validate` and CI run it; `npm test` does not. */
export const SLOW = { tags: ["slow"] };
