import { defineConfig } from "vitest/config";

const SYSTEM_TESTS = "test/system/**/*.test.ts";

export default defineConfig({
  test: {
    // The default leaves one core idle, which on two cores is half the machine.
    maxWorkers: "100%",
    projects: [
      {
        test: {
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: [SYSTEM_TESTS],
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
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
