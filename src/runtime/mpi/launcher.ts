// What mpirun, mpiexec or srun tells a process through its environment.

export type MpiFamily = "Open MPI" | "MPICH";

export interface Launch {
  readonly launcher: string;
  readonly rank: number;
  /** PMIx alone does not give it. */
  readonly size?: number;
  /** The libraries that can work with this launcher, the likelier first. */
  readonly families: readonly MpiFamily[];
}

function describe(env: NodeJS.ProcessEnv): Launch | undefined {
  const found = (
    launcher: string,
    rank: string | undefined,
    size: string | undefined,
    families: MpiFamily[],
  ): Launch => ({ launcher, rank: Number(rank), size: size ? Number(size) : undefined, families });
  // An mpirun inside a Slurm job passes on Slurm's variables too, so its own come first.
  if (env.OMPI_COMM_WORLD_SIZE) {
    return found("Open MPI's mpirun", env.OMPI_COMM_WORLD_RANK, env.OMPI_COMM_WORLD_SIZE, [
      "Open MPI",
    ]);
  }
  if (env.PMI_SIZE && env.MPI_LOCALNRANKS) {
    return found("MPICH's mpiexec", env.PMI_RANK, env.PMI_SIZE, ["MPICH"]);
  }
  const families: MpiFamily[] = env.PMIX_RANK ? ["Open MPI", "MPICH"] : ["MPICH", "Open MPI"];
  // A batch script has SLURM_NTASKS as well, but only the tasks of srun have this one.
  if (env.SLURM_STEP_NUM_TASKS)
    return found("srun", env.SLURM_PROCID, env.SLURM_STEP_NUM_TASKS, families);
  const rank = env.PMI_RANK ?? env.PMIX_RANK;
  return rank ? found("an MPI launcher", rank, env.PMI_SIZE, families) : undefined;
}

/** How this process was started, if as one of several ranks. FORKDMFT_MPI=off denies it. */
export function detectLaunch(env: NodeJS.ProcessEnv = process.env): Launch | undefined {
  if (env.FORKDMFT_MPI === "off") return undefined;
  const launch = describe(env);
  return launch?.size === 1 ? undefined : launch;
}
