import { type Diode, DiodeModel } from "../../dynamics/diode/model.js";
import { type DiodeState, DiodeStepper, growingSteps } from "../../dynamics/diode/stepper.js";
import { quantityIn } from "../../models/formula.js";
import { InputError } from "../../runtime/errors.js";
import { drive } from "../shared/sheets/drive.js";
import { flattened } from "../shared/sheets/keys.js";
import { column, type Sheet, saved, verdictOf } from "../shared/sheets/record.js";
import type { Plan, Session, Snapshot } from "../task.js";
import type { TransientInput } from "./schema.js";

const PAPER = "B. Novakovic, PhD thesis, University of Wisconsin (2012): transient transport";
const NM3_PER_CM3 = 1e21;
/** Profiles are kept at the start and at this many later times. */
const PROFILES = 4;

async function amount(
  unit: string,
  given: string | number,
  key: string,
  mayVanish = false,
): Promise<number> {
  const value = await quantityIn(unit, given, key);
  if (value > 0 || (mayVanish && value === 0)) return value;
  throw new InputError(key, `is ${given}`, `Give ${mayVanish ? "at least" : "more than"} 0`);
}

async function diodeOf({ layers, diode }: TransientInput): Promise<Diode> {
  const { mass, permittivity, scattering_rate: rate, spacing } = diode;
  return {
    layers: await Promise.all(
      layers.map(async ({ thickness, doping }, index) => ({
        thickness: await amount("nm", thickness, `layers[${index}].thickness`),
        doping: (await amount("cm^-3", doping, `layers[${index}].doping`, true)) / NM3_PER_CM3,
      })),
    ),
    ...{ mass, permittivity },
    temperature: await amount("K", diode.temperature, "diode.temperature"),
    bias: await amount("mV", diode.bias, "diode.bias", true),
    relaxationTime: await amount("ps", diode.relaxation_time, "diode.relaxation_time"),
    scatteringRate:
      rate === undefined ? rate : await amount("ps^-1", rate, "diode.scattering_rate", true),
    spacing: spacing === undefined ? spacing : await amount("nm", spacing, "diode.spacing"),
  };
}

function profileSheets(model: DiodeModel, states: Map<string, DiodeState>): Record<string, Sheet> {
  const mesh = column(
    "x/nm",
    model.donors.map((_, at) => at * model.spacing),
  );
  const sheet = (
    title: string,
    label: string,
    read: (state: DiodeState) => Float64Array,
  ): Sheet => ({
    ...{ title, label, note: "At a few times, and in the stationary state.", drawing: "curves" },
    columns: [mesh, ...[...states].map(([name, state]) => column(name, read(state)))],
  });
  return {
    potential: sheet("Band bottom", "V (meV)", ({ potential }) => potential),
    density: sheet("Electron density", "n (1/cm³)", ({ density }) =>
      density.map((n) => n * NM3_PER_CM3),
    ),
  };
}

async function run(diode: Diode, end: number, steps: number, session: Session): Promise<Snapshot> {
  const stepper = new DiodeStepper(diode, growingSteps(diode.relaxationTime, end, steps));
  const states = new Map<string, DiodeState>();
  const { times, observables } = await drive(stepper, steps, session, (step) => {
    if (step % Math.ceil(steps / PROFILES) !== 0 && step !== steps) return;
    states.set(`t=${Number(stepper.time.toPrecision(3))}ps`, stepper.state);
  });
  const stationary = stepper.stationary();
  states.set("stationary", stationary);
  const { current, contact_current: contact } = observables;
  const isFar = (value: number): boolean =>
    Math.abs(value - stationary.current) > 0.01 * Math.abs(stationary.current);
  const settled = diode.bias === 0 ? 0 : times[current.findLastIndex(isFar) + 1];
  const remarks =
    settled === undefined
      ? ["The current has not settled yet. Raise transient.time to see it do so."]
      : [];
  const scale = Math.max(1, Math.abs(stationary.current));
  return saved(session, {
    summary: {
      ...verdictOf([], remarks),
      current: stepper.state.current,
      stationary_current: stationary.current,
      settling_time: settled,
    },
    sheets: {
      current: {
        ...{ title: "Current", drawing: "curves", label: "J (A/m²)" },
        note: "Of electrons from left to right, in A/m². The contacts also charge the device.",
        columns: [column("t/ps", times), column("device", current), column("contact", contact)],
      },
      ...profileSheets(stepper.model, states),
    },
    findings: [
      {
        name: "current at t = 0, relative",
        measured: current[0] / scale,
        expected: 0,
        tolerance: 1e-4,
      },
    ],
    citations: [PAPER],
  });
}

export async function planTransient(input: TransientInput): Promise<Plan> {
  const diode = await diodeOf(input);
  const end = await amount("ps", input.transient.time, "transient.time");
  const { spacing, donors } = new DiodeModel(diode);
  const { steps } = input.transient;
  return {
    physics: flattened({ diode: { ...diode, spacing: undefined } }),
    settings: { diode: { spacing } },
    warnings: [],
    estimate: { seconds: 2e-6 * steps * donors.length ** 2, bytes: 50 * donors.length ** 2 },
    run: (session) => run(diode, end, steps, session),
  };
}
