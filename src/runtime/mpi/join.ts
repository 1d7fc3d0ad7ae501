import type { Cluster } from "./cluster.js";
import { detectLaunch } from "./launcher.js";
import type { Mpi } from "./library.js";

/** A launcher signals all ranks at once. This long a server waits for rank 0 to act on its own. */
const SIGNAL_GRACE_MS = 2000;

let cluster: Cluster | undefined;
let joined: Promise<boolean> | undefined;

async function lead(mpi: Mpi): Promise<void> {
  const { Cluster } = await import("./cluster.js");
  const started = new Cluster(mpi);
  process.once("exit", (status) => started.stop(status));
  await started.ready;
  cluster = started;
}

async function serve(mpi: Mpi): Promise<void> {
  const { Server } = await import("./server.js");
  const server = new Server(mpi);
  // Dying at once would make the launcher kill rank 0 before it has saved.
  for (const name of ["SIGINT", "SIGTERM"]) {
    process.once(name, () => {
      setTimeout(() => server.leave(`received ${name}`), SIGNAL_GRACE_MS).unref();
    });
  }
  await server.finished;
}

async function join(): Promise<boolean> {
  const launch = detectLaunch();
  if (!launch) return true;
  const { startMpi } = await import("./library.js");
  const mpi = await startMpi(launch);
  await (mpi.rank === 0 ? lead(mpi) : serve(mpi));
  return mpi.rank === 0;
}

/**
 * Call it first in a program that may be started by `mpirun` or `srun`, and go on only if it gives
 * true: on rank 0, or without a launcher. `startWorkers` and `runInput` then use all ranks. The
 * other ranks serve jobs inside this call, and get false when rank 0 exits.
 */
export function joinCluster(): Promise<boolean> {
  joined ??= join();
  return joined;
}

/** The ranks that serve this process, if it has joined any. */
export function currentCluster(): Cluster | undefined {
  return cluster;
}
