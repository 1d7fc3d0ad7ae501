// Each worker optimises its own code, in the background and so on the cores of the others. In a run of some
// seconds that is a fifth of all work. These settings were measured with V8 11, that of Node 20.

import { setFlagsFromString } from "node:v8";

/** Bytes of bytecode that a function runs between two looks of the optimiser: 15 times V8's default. */
const FOR_ALL = ["--interrupt-budget=1000000"];

/** The sweeps spend their time in hundreds of functions, of which none gains much from the costly passes. */
const FOR_SWEEPS = [
  "--interrupt-budget=500000",
  "--max-inlined-bytecode-size-cumulative=0",
  "--no-turbo-loop-peeling",
  "--no-turbo-splitting",
];

/** @param solver the name of the run's impurity solver, if it has one */
export function limitOptimizer(solver: unknown): void {
  if (!process.versions.v8.startsWith("11.")) return;
  for (const flag of solver === "ftps" ? FOR_SWEEPS : FOR_ALL) setFlagsFromString(flag);
}
