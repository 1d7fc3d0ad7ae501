import { execFileSync } from "node:child_process";
import {
  existsSync,
  readdirSync,
  readFileSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Archive, withArchive } from "../../src/archive/archive.js";
import { openHdf5, startHdf5, writeScalar } from "../../src/archive/hdf5.js";
import { lockArchive } from "../../src/archive/lock.js";
import { pack, unpack } from "../../src/archive/packed.js";
import { ArchiveWriter } from "../../src/archive/writer.js";
import { zeroGf } from "../../src/gf/gf.js";
import { InputError } from "../../src/runtime/errors.js";
import { Random } from "../../src/runtime/random.js";
import { describeWith, needsCommand, needsShared, sharedFile } from "../support/requirements.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();
const random = new Random(1);

function randomGf(mesh, size = 2, names = ["up", "down"]) {
  const shapes = names.map((name) => ({ name, size }));
  const gf = zeroGf(mesh, shapes);
  for (const { data } of gf.blocks) data.set(data.map(() => random.normal()));
  return gf;
}

async function saved(name, entries) {
  (await ArchiveWriter.create(scratch.path(name))).save(entries);
  return scratch.path(name);
}

test("every kind of value and mesh comes back exactly", async () => {
  const thermal = { beta: 40, statistic: "fermion", size: 70 };
  const value = {
    functions: [
      { kind: "real-frequency", min: -3, max: 5, size: 101, broadening: 0.02 },
      { kind: "real-time", max: 16, size: 33 },
      { kind: "imaginary-axis", min: 1e-4, max: 1e4, size: 50 },
      { kind: "matsubara", ...thermal },
      { kind: "matsubara", ...thermal, statistic: "boson" },
      { kind: "imaginary-time", ...thermal },
      { kind: "legendre", ...thermal },
    ].map((mesh) => randomGf(mesh)),
    numbers: [40, -0.1, Number.NaN, Number.POSITIVE_INFINITY],
    single: [1],
    matrix: [
      [1, 2, 3],
      [4, 5, 6],
    ],
    nested: [[1, 2], [], ["a", true, false], Array.from({ length: 12 }, (_, index) => `${index}`)],
    arrays: [Float64Array.of(1.5), Int32Array.of(-1, 2), new Float64Array(0), new Int32Array(300)],
    "a/b%2F": { text: "Σ(ω) </script>", empty: "", none: {} },
  };
  const path = await saved("values.h5", { value });
  expect(await withArchive(path, (archive) => archive.read("value"))).toEqual(value);
});

test("packing keeps any plain data", () => {
  const { data } = fc.letrec((tie) => ({
    data: fc.oneof(
      { maxDepth: 3 },
      fc.double(),
      fc.string(),
      fc.boolean(),
      fc.float64Array(),
      fc.int32Array(),
      fc.array(tie("data")),
      fc.dictionary(fc.constantFrom("$", "a", "mesh", "0"), tie("data"), { noNullPrototype: true }),
    ),
  }));
  const comesBack = (value) => void expect(unpack(pack(value))).toEqual(value);
  fc.assert(fc.property(data, comesBack), { seed: 1, numRuns: 200 });
  const packed = pack([Float64Array.of(1, 2)]);
  packed.doubles[1] = 3;
  expect(() => unpack(packed)).toThrow(/checksum/);
});

test("iterations accumulate over saves and runs, and replaced entries take no room", async () => {
  const path = scratch.path("growing.h5");
  const mesh = { kind: "real-time", max: 1, size: 100 };
  const iterations = [1, 2, 3].map((mu) => ({ mu, G_t: randomGf(mesh) }));
  const bulky = () => pack(Float64Array.from({ length: 50_000 }, () => random.uniform()));
  const first = await ArchiveWriter.create(path);
  for (const iteration of iterations.slice(0, 2)) {
    first.addIteration(iteration);
    first.save({ state: bulky(), results: iteration });
  }
  const second = await withArchive(path, (earlier) => ArchiveWriter.create(path, earlier));
  second.addIteration(iterations[2]);
  for (let save = 0; save < 3; save++) second.save({ state: bulky(), results: iterations[2] });
  await withArchive(path, (archive) => {
    expect(Object.values(archive.read("iterations"))).toEqual(iterations);
    expect([archive.iterationCount, archive.read("results")]).toEqual([3, iterations[2]]);
  });
  expect(statSync(path).size).toBeLessThan(1.5 * 8 * 50_000);
});

test("a history of several megabytes is kept whole, and leaves no file beside the archive", async () => {
  const path = scratch.path("long.h5");
  const iterations = [1, 2, 3].map(() => ({
    values: pack(Float64Array.from({ length: 150_000 }, () => random.uniform())),
  }));
  const beside = () => readdirSync(dirname(path)).filter((name) => name.startsWith("long.h5"));
  let writer = await ArchiveWriter.create(path);
  for (const iteration of iterations) {
    writer.addIteration(iteration);
    writer.save({});
    writer.close();
    writer = await withArchive(path, (earlier) => ArchiveWriter.create(path, earlier));
    expect(beside()).toEqual(["long.h5"]);
  }
  writer.close();
  const stored = await withArchive(path, (archive) => Object.values(archive.read("iterations")));
  expect(isDeepStrictEqual(stored, iterations)).toBe(true);
});

test.each([
  ["noise", () => random.normal(), 1],
  ["few distinct values", () => Math.round(random.normal()), 0.3],
])("a changed byte in an array of %s is noticed", async (name, draw, share) => {
  const values = Float64Array.from({ length: 100_000 }, draw);
  const bytes = readFileSync(await saved(`${name}.h5`, { values: pack(values) }));
  expect(bytes.length).toBeLessThan(1.05 * share * values.byteLength);
  const read = (path) => withArchive(path, (archive) => unpack(archive.read("values")));
  expect(await read(scratch.write("intact.h5", bytes))).toEqual(values);
  bytes[bytes.length >> 1] ^= 1;
  await expect(read(scratch.write("changed.h5", bytes))).rejects.toThrow(InputError);
});

test("a save that fails leaves the archive as it was", async () => {
  const path = scratch.path("kept.h5");
  const writer = await ArchiveWriter.create(path);
  writer.save({ mu: 1 });
  const before = readFileSync(path);
  expect(() => writer.save({ mu: 2, iterations: "a name that is taken" })).toThrow(
    /left as it was/,
  );
  expect(readFileSync(path).equals(before)).toBe(true);
  expect(existsSync(`${path}.forkdmft-draft`)).toBe(false);
});

test("missing, foreign, cut-off and newer files are bad input", async () => {
  await startHdf5();
  const withRoot = (name, key) => {
    const file = openHdf5(scratch.path(name), "w");
    writeScalar(file, key, "int64", 99);
    file.close();
    return scratch.path(name);
  };
  const whole = readFileSync(await saved("whole.h5", { mu: 1 }));
  for (const [path, message] of [
    [scratch.path("absent.h5"), /no such file/],
    [scratch.write("text.h5", "hello"), /not an HDF5 archive/],
    [scratch.write("cut.h5", whole.subarray(0, whole.length / 2)), /damaged or cut off/],
    [withRoot("foreign.h5", "other"), /not written by forkdmft/],
    [withRoot("newer.h5", "forkdmft_format"), /newer format 99.*Update/],
  ]) {
    const error = await Archive.open(path).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  }
});

describe("the lock", () => {
  const path = scratch.path("locked.h5");

  test("refuses a second run until the first lets go", () => {
    const release = lockArchive(path);
    expect(() => lockArchive(path)).toThrow(`locked by another run (process ${process.pid}`);
    release();
    lockArchive(path)();
    expect(existsSync(`${path}.lock`)).toBe(false);
  });

  test("is taken from a dead process, and from another machine after a long silence", () => {
    const deadPid = execFileSync(process.execPath, ["-p", "process.pid"], { encoding: "utf8" });
    writeFileSync(`${path}.lock`, `${Number.parseInt(deadPid, 10)}@${hostname()}`);
    lockArchive(path)();
    writeFileSync(`${path}.lock`, "1@another-node");
    expect(() => lockArchive(path)).toThrow(/on another-node/);
    utimesSync(`${path}.lock`, 0, 0);
    lockArchive(path)();
  });
});

const PYTHON = "/usr/bin/python3";

describeWith(needsCommand("h5py", PYTHON, "-c", "import h5py"), "h5py", () => {
  const script = fileURLToPath(new URL("describe_hdf5.py", import.meta.url));
  const seen = (path, group) =>
    JSON.parse(execFileSync(PYTHON, [script, path, group], { encoding: "utf8" }));

  test("finds G(−iω) = G(iω)† at the negative frequencies", async () => {
    const G = randomGf({ kind: "matsubara", beta: 10, statistic: "fermion", size: 3 });
    const data = seen(await saved("signs.h5", { G }), "G")["/up/data"].value;
    const [re, im] = G.blocks[0].data.subarray(8 + 2);
    expect([data[4][0][1], data[1][1][0]]).toEqual([
      [re, im],
      [re, -im],
    ]);
  });

  describeWith(needsShared("reference/triqs"), "finds all that a TRIQS file has", () => {
    const thermal = { beta: 80, statistic: "fermion" };
    const bethe = "v30_imfreq_imtime_legendre.h5";
    const solid = ["solid_dmft_SrVO3_sigma_w.h5", "DMFT_results/last_iter/Sigma_freq_0"];
    test.each([
      [bethe, "G_iw"],
      [bethe, "Delta_tau"],
      [bethe, "G_l"],
      ["v33_dlr.h5", "delta_tau"],
      solid,
    ])("%s: %s", async (file, group) => {
      const theirs = seen(sharedFile(`reference/triqs/${file}`), group);
      const names = Object.keys(theirs)
        .filter((path) => /^\/[^/]+\/data$/.test(path))
        .map((path) => path.split("/")[1]);
      const at = (path) => theirs[`/${names[0]}/${path}`];
      const [size, orbitals] = at("data").shape;
      const beta = at("mesh/beta")?.value ?? thermal.beta;
      const [min, max] = [at("mesh/min")?.value, at("mesh/max")?.value];
      const mesh = {
        MeshImFreq: { kind: "matsubara", ...thermal, size: size / 2 },
        MeshImTime: { kind: "imaginary-time", ...thermal, beta, size },
        MeshLegendre: { kind: "legendre", ...thermal, size },
        MeshReFreq: { kind: "real-frequency", min, max, size, broadening: 0 },
      }[at("mesh").attributes.Format[0]];
      const ours = seen(await saved("like.h5", { G: randomGf(mesh, orbitals, names) }), "G");
      for (const [path, expected] of Object.entries(theirs)) {
        if (path.includes("/indices")) continue;
        if (path.endsWith("/data")) delete expected.value;
        expect(ours[path], path).toMatchObject(expected);
      }
    });
  });
});
