import { defineConfig } from "vitest/config";

const SYSTEM_TESTS = "test/system/**/*.test.ts";
/** They change the environment, or the global state of TensorFlow.js and MPI. */
const STATEFUL_TESTS = ["test/linalg/backends/*.test.ts", "test/runtime/*.test.ts"];

const unit = {
  tags: [{ name: "slow", description: "Several seconds each", timeout: 600_000 }],
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

export default defineConfig({
  test: {
    // The default leaves one core idle, which on two cores is half the machine.
    maxWorkers: "100%",
    projects: [
      // These files share their processes, so modules are loaded and optimised once.
      {
        test: {
          ...unit,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: [SYSTEM_TESTS, ...STATEFUL_TESTS],
          isolate: false,
          setupFiles: ["test/support/default-backend.ts"],
        },
      },
      { test: { ...unit, name: "unit-isolated", include: STATEFUL_TESTS } },
      // Installs, kills, the browser and the listings of the docs: minutes, not seconds.
      {
        test: {
          name: "system",
          include: [SYSTEM_TESTS],
          testTimeout: 900_000,
          hookTimeout: 900_000,
        },
      },
    ],
  },
});
