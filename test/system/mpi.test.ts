import { existsSync, readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { readQuantity } from "../../src/tasks/export.js";
import { LAUNCHERS, launchArguments } from "../../validate/mpi-launchers.js";
import { exactReference } from "../../validate/problems/exact-references.js";
import { forkdmft, MAIN, start } from "../support/command.js";
import { BETHE, DOT } from "../support/inputs.js";
import { describeWith, needsCommand } from "../support/requirements.js";
import { scratchFolder } from "../support/scratch.js";

const { folder, path, write } = scratchFolder();
const { answer, inputFile } = exactReference("two-orbital-density-beta20");
write("qmc.toml", `${readFileSync(inputFile, "utf8")}cycles = 2048\ntarget_error = 0.1\n`);
write("ftps.toml", DOT.replace('"ed"', '"ftps"\naccuracy = "draft"'));
// A loop that takes such small steps is still running when a rank is killed.
const CRAWL = 'mixing = "linear"\nmixing_factor = 1e-3\nmax_iterations = 10000';
write("loop.toml", `${BETHE}\n[dmft]\n${CRAWL}\n`);

const run = (input, archive) => `run ${input}.toml -o ${archive}.h5 --json --no-report --threads 1`;
const alone = new Map();

/** The result of one process, computed once. */
async function aloneResult(input) {
  if (!alone.has(input))
    alone.set(input, JSON.parse((await forkdmft(run(input, input), folder)).stdout));
  return alone.get(input);
}

/** The running processes whose command line names this archive, with their MPI rank if any. */
function processesOf(archive) {
  return readdirSync("/proc").flatMap((pid) => {
    try {
      if (!readFileSync(`/proc/${pid}/cmdline`, "utf8").includes(path(archive))) return [];
      const variables = readFileSync(`/proc/${pid}/environ`, "utf8");
      const [, rank] = /\0(?:OMPI_COMM_WORLD_RANK|PMI_RANK)=(\d+)/.exec(`\0${variables}`) ?? [];
      return [{ pid: Number(pid), rank: Number(rank) }];
    } catch {
      return [];
    }
  });
}

for (const [index, launcher] of LAUNCHERS.entries()) {
  const launchScript = (ranks, script, env = {}) =>
    start(launcher.command, launchArguments(launcher, ranks, script), folder, {
      ...launcher.env,
      ...env,
    });
  const launch = (ranks, line, env = {}) => launchScript(ranks, [MAIN, ...line.split(" ")], env);

  describeWith(needsCommand(launcher.name, launcher.command, "--version"), launcher.name, () => {
    describe.each([2, 4])("%i ranks", (ranks) => {
      test("FTPS equals one process, and only rank 0 prints", async () => {
        const archive = `ftps-${index}-${ranks}`;
        const expected = await aloneResult("ftps");
        const { status, stdout, stderr } = await launch(ranks, run("ftps", archive)).finished;
        expect(status, stderr).toBe(0);
        expect(stderr.match(/Task .*/g)).toEqual([
          expect.stringContaining(`of ${ranks} MPI ranks`),
        ]);
        expect(Math.abs(JSON.parse(stdout).ground_energy - expected.ground_energy)).toBeLessThan(
          1e-10,
        );
        for (const quantity of ["gt", "gw", "sigma_w"]) {
          const [actual, wanted] = await Promise.all(
            [archive, "ftps"].map(async (name) =>
              (await readQuantity(path(`${name}.h5`), quantity)).columns.flatMap(
                ({ values }) => values,
              ),
            ),
          );
          expect(actual.length).toBeGreaterThan(50);
          const worst = actual.reduce(
            (most, value, at) => Math.max(most, Math.abs(value - wanted[at])),
            0,
          );
          expect(worst).toBeLessThan(1e-10);
        }
      });

      test("CT-HYB agrees with the exact answer within errors, and with one process", async () => {
        const expected = await aloneResult("qmc");
        const result = JSON.parse(
          (await launch(ranks, run("qmc", `qmc-${index}-${ranks}`)).finished).stdout,
        );
        for (const key of ["occupations", "double_occupancies"]) {
          expect(result[key]).toEqual(expected[key]);
          for (const [orbital, value] of result[key].entries()) {
            expect(result.errors[key][orbital]).toBeLessThan(5e-3);
            expect(Math.abs(value - answer[key][orbital])).toBeLessThan(
              4 * result.errors[key][orbital],
            );
          }
        }
      });
    });

    test("a program that joins the cluster gets long messages to every rank and back", async () => {
      const program = fileURLToPath(new URL("mpi-program.js", import.meta.url));
      const { status, stdout, stderr } = await launchScript(3, [program]).finished;
      expect(status, stderr).toBe(0);
      expect(JSON.parse(stdout)).toEqual({ processes: 3, isIntact: true });
    });

    test.each([
      [1, "SIGKILL"],
      [0, "SIGKILL"],
      [1, "SIGTERM"],
    ])(
      "rank %i ended by %s leaves no process, and an archive that resumes",
      async (rank, signal) => {
        const name = `killed-${index}-${rank}-${signal}`;
        const job = launch(2, run("loop", path(name)));
        // The line of the first cycle comes once that cycle is saved.
        await job.printing(/^ +1 +standard/m);
        process.kill(processesOf(name).find((found) => found.rank === rank).pid, signal);
        const { status, stderr } = await job.finished;
        expect(status).not.toBe(0);
        if (signal === "SIGTERM") expect(stderr).toMatch(/rank 1 on .* received SIGTERM/);
        await expect.poll(() => processesOf(name), { timeout: 10_000 }).toEqual([]);
        const resumed = await forkdmft(
          `${run("loop", name)} --set dmft.mixing_factor=1 --set dmft.tolerance=1e-2`,
          folder,
        );
        expect(resumed.status, resumed.stderr).toBe(0);
        expect(resumed.stderr).toMatch(/resumed after iteration/);
      },
    );

    test.each([
      ["libno-such-mpi.so", /cannot be loaded \(libno-such-mpi.so/],
      [["libmpich.so.12", "libmpi.so.40"][index], /it belongs to/],
    ])("with the library %s it stops with the remedy, and nothing runs", async (library, cause) => {
      const { status, stderr } = await launch(2, run("ftps", "never"), { FORKDMFT_MPI: library })
        .finished;
      expect(status).toBe(2);
      expect(stderr).toMatch(cause);
      expect(stderr).toMatch(/Load the MPI module/);
      expect(existsSync(path("never.h5"))).toBe(false);
    });
  });
}

describeWith(
  needsCommand("MPICH", "mpirun.mpich", "--version"),
  "srun without an MPI plug-in",
  () => {
    test("a task that finds itself alone stops", async () => {
      const env = { ...LAUNCHERS[1].env, SLURM_STEP_NUM_TASKS: "4", SLURM_PROCID: "0" };
      const script = [MAIN, ...run("ftps", "never").split(" ")];
      const { status, stderr } = await start(process.execPath, script, folder, env).finished;
      expect(status).toBe(2);
      expect(stderr).toMatch(/rank 0 of 4, but .* sees rank 0 of 1. Give srun --mpi/);
    });
  },
);
