import { describe, expect, it } from "vitest";
import { DiodeStepper, growingSteps, relaxed } from "../../src/dynamics/diode/stepper.js";
import { evolve } from "../../validate/references/dynamics.js";

const contact = { thickness: 30, doping: 1e-3 };
const diode = {
  layers: [contact, { thickness: 15, doping: 1e-7 }, contact],
  mass: 0.19,
  permittivity: 11.7,
  temperature: 300,
  bias: 25,
  relaxationTime: 0.12,
  spacing: 1.5,
};

describe("the transient of a diode", () => {
  it.each([0.05, 0.2, 0.5, 1])("relaxes in the time 1/τΔ² for τ = %d ps", (tau) => {
    let [value, time] = [1, 0];
    for (; value > Math.exp(-1); time += 1e-3) value = relaxed(value, 0, 1, tau, 1e-3);
    expect(Math.abs(time * tau - 1)).toBeLessThan(0.01);
  });

  it("leaves a uniform conductor neutral and flat", () => {
    const { state } = new DiodeStepper({ ...diode, layers: [contact], bias: 0 }, () => 1);
    expect(Math.max(...state.potential.map(Math.abs))).toBeLessThan(1e-2);
    expect(state.density[10] / contact.doping).toBeCloseTo(1, 3);
  });

  it("starts without a current, conserves charge and ends at the stationary state", () => {
    const stepper = new DiodeStepper(diode, growingSteps(0.1, 1e4, 14));
    const { times, observables } = evolve(stepper, 14);
    const { current, contact_current: supplied, electrons } = observables;
    const steady = stepper.stationary().current;
    expect(times[14]).toBeCloseTo(1e4, 6);
    expect(Math.abs(current[0] / steady)).toBeLessThan(1e-10);
    expect(Math.abs(current[14] / steady - 1)).toBeLessThan(0.01);
    const stored = (1.602176634e11 * (electrons[2] - electrons[1])) / (times[2] - times[1]);
    expect((supplied[2] - current[2]) / stored).toBeCloseTo(1, 6);
  });

  it("refuses unlike contacts and a lattice that is too coarse", () => {
    const layers = diode.layers.slice(0, 2);
    expect(() => new DiodeStepper({ ...diode, layers }, () => 1)).toThrow(/not alike/);
    expect(() => new DiodeStepper({ ...diode, spacing: 4 }, () => 1)).toThrow(/too narrow/);
  });
});
