// Debian's two MPI launchers, confined to this machine: shared memory and the loopback interface.

export interface Launcher {
  readonly name: string;
  readonly command: string;
  /** The arguments before `-n`. */
  readonly flags: readonly string[];
  readonly env: NodeJS.ProcessEnv;
}

export const LAUNCHERS: readonly Launcher[] = [
  {
    name: "Open MPI",
    command: "mpirun.openmpi",
    flags: ["--oversubscribe"],
    env: {
      ...process.env,
      OMPI_MCA_pml: "ob1",
      OMPI_MCA_btl: "self,vader",
      OMPI_MCA_oob_tcp_if_include: "lo",
      // Containers run as root, and forbid one process to read the memory of another.
      OMPI_ALLOW_RUN_AS_ROOT: "1",
      OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
      OMPI_MCA_btl_vader_single_copy_mechanism: "none",
    },
  },
  {
    name: "MPICH",
    command: "mpirun.mpich",
    flags: ["-launcher", "fork", "-hosts", "127.0.0.1", "-iface", "lo"],
    env: { ...process.env, UCX_TLS: "self,posix,sysv" },
  },
];

/** The launcher's arguments to run a Node script on this many ranks. */
export function launchArguments(
  { flags }: Launcher,
  ranks: number,
  script: readonly string[],
): string[] {
  return [...flags, "-n", `${ranks}`, process.execPath, ...script];
}
